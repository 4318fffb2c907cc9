"""What a run prints, and what `plot` saves of a site."""

from pathlib import Path

from support import RETENTION, cli, loam, run, table, write


def test_a_run_of_many_files_fits_a_screen_and_names_no_unchanged_correlation(curated):
    for i in range(30):
        rows = [(f"S{i}", 40 + i, 20, name) for name in ("JB", "KM")]  # with one value it would be an attribute
        write(f"lab/{i}.csv", "sample,liquid_limit [%],plastic_limit [%],operator", rows)
    write("lab/bad.csv", "sample,suction,theta", [("X", 1, 0.4), ("X", 10, 0.3)])
    done = run("lab", status=1)
    assert len((done.stdout + done.stderr).splitlines()) <= 24
    assert "30 files read" in done.stdout
    assert done.stderr.count("operator") == 1
    assert "Error: bad.csv" in done.stderr
    assert "psi_es" not in done.stdout
    assert "claybase show S0 --source lab" in done.stdout


def test_correlate_lists_all_only_for_a_program(curated):
    assert "psi_es" not in cli("correlate", "--no-prefect").stdout
    assert "psi_es" in set(table("correlate", "--no-prefect")["correlation"])


def test_a_first_run_says_how_to_add_data(curated):
    assert "add your own data" in run().stdout
    assert "add your own data" not in run(write("a.csv", RETENTION, loam("A"))).stdout


def test_plot_saves_the_charts_of_a_site_or_of_a_stratum(examples):
    cli("plot", "--source", "MILL-LANE", "--stratum", "TILL", "--image", "svg")
    saved = {path.stem: path.read_text(encoding="utf-8") for path in Path("plots").iterdir()}
    assert {"site-plasticity", "site-plan-easting", "site-water-content", "site-compression-index"} < set(saved)
    assert not any("retention" in name for name in saved)
    assert "A-line" in saved["site-plasticity"]
    assert ">TILL<" in saved["site-plasticity"] and "ALLUVIUM" not in saved["site-plasticity"]
    assert "Predicted" in saved["site-compression-index"]
    assert "only one" in cli("plot", "Marl", "--stratum", "TILL", status=1).stderr
