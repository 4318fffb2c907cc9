"""What the groups and headings that claybase does not read hold, in words, and which are only bookkeeping."""

from collections import defaultdict
from collections.abc import Iterable

from claybase.pipeline.readers.formats.ags import strength, water

_TESTS = {
    "the readings of triaxial tests": "TRIG TRIT TRIX TREG TRET",
    "cyclic triaxial and dynamic tests": "CTRC CTRD CTRG CTRP CTRS RESC RESD RESG RESP RESS LDYN",
    "shear box tests": "SHBG SHBT",
    "unconfined compression tests": "LUCT",
    "vane, fall cone and hand penetrometer tests": "LVAN IVAN LPEN IPEN LFCN CLSS_HVP CLSS_HVR CLSS_VNPK CLSS_VNRM "
    "CLSS_PPEN",
    "compaction tests": "CMPG CMPT",
    "moisture condition values": "MCVG MCVT",
    "California bearing ratios": "CBRG CBRT CBRP ICBR",
    "relative densities": "RELD",
    "in-situ densities": "IDEN",
    "frost heave": "FRST",
    "lime consumption": "LSTG LSTT",
    "chemical tests": "GCHM CHEM CNMT ERES ELRG ICCT ORGC IPID IFID IRDX",
    "resistivity and thermal tests": "LRES IRES LTCH ITCH",
    "standard penetration tests": "ISPT",
    "dynamic probes": "DPRG DPRB DCPG DCPT",
    "cone penetration tests": "STCN SCPG SCPP SCPT SCDG SCDT CPTG CPTM CPTP CPTT CPTY CPTZ CPDG CPDT",
    "pressuremeter and dilatometer tests": "PRTD PRTG PRTL PMTD PMTG PMTL PMTP PMTZ PMMC PMMD PMMG DMTG DMTP DMTT "
    "DMTZ DMDG DMDT",
    "plate loading tests": "PLTG PLTT",
    "field permeability tests": "IPRM IPRG IPRT ISAG ISAT PUMG PUMT PUMP FGHG FGHI FGHS FGHT",
    "geophysics": "WGPG WGPT ISTA ISTG ISTR ISTS",
    "water strikes": "WSTK WSTG WSTD",
    "monitoring readings": "MOND MONR POBS PROB",
    "rock tests": "ROCK RUCS RPLT RDEN RWCO RCCV CHLK RTEN RSCH RSHR RCAG RCAT",
    "logs of rock cores": "CORE FRAC DISC WETH",
    "aggregate tests": "AAVT ACVT AELO AFLK AIVT ALOS APSV ARTW ASDI ASNS AWAD TNPC",
    "secondary compression": "CONS_INSC ESCT_INSC",
    "permeabilities worked out from consolidation": "ESCT_INK",
    "in-situ stresses": "ESCG_ISVS ESCG_ISVR ESCG_ISST ESCG_YSR",
    "shrinkage ratios": "LSLT_SHRA",
}
_WORDS = {code: words for words, codes in _TESTS.items() for code in codes.split()}

_BOOKKEEPING = (
    "BKFL CDIA CHIS CHOC DETL DLOG DOBS DREM ECTN FLSH HDIA HDPH HORN LBSG LBST MONG MONP MONS PIPE PREF PREM PROF "
    "PTIM STND TREM WADD WINS"
)
"""Groups that tell how the work was done."""
_OF_THE_SITE = ("PROJ", "LOCA", "HOLE", "GEOL", "SAMP")
_OF_THE_METHOD = (
    "1PCF 1PRE BACF BDEF BVAL CELF CELL COND CONE CONS CORR CRED CVME D10 D30 D60 CC DEV DIA DIAM DISS DRAG DSET DVOL "
    "GRAV HIGT HYGR IDEN IDIA INCB INCC INCD INCM ISNT LAB LEN LOAD MCF MCIS METH POIN PPM PREP PWP0 PWPF REM SAT SATM "
    "SDIA SDIF SINC SMTY STAB STYP SVOL TEMP TESN THCK TSTR TYPE UC VCRE"
)
"""The ends of headings that describe a test and its apparatus, or that follow from what is stored."""


def _words(group: str, name: str) -> str | None:
    """None for bookkeeping. What the dictionary does not have keeps its name."""
    if name in _WORDS:
        return _WORDS[name]
    if name == group:
        return None if group in _BOOKKEEPING.split() else ""
    if " " in name:  # rows or cells that the reader passed over, and says why
        return ""
    if group in (*strength.GROUPS, *water.GROUPS):  # of which the results are stored
        return _WORDS[group] if name.endswith(("_DEVF", "_BDEN")) else None
    prefix, _, ending = name.partition("_")
    describes = prefix != group or ending in _OF_THE_METHOD.split() or (group == "PTST" and ending != "K")
    return None if describes or group in _OF_THE_SITE else ""


def in_words(unused: Iterable[tuple[str, str, int]]) -> list[str]:
    """The tests among what was not stored, each with its groups or headings, as `shear box tests (SHBG, SHBT)`."""
    named, unknown = defaultdict(list), []
    for group, name, _ in unused:
        words = _words(group, name)
        if words:
            named[words].append(name)
        elif words is not None:
            unknown.append(name if name.startswith(group) else f"{name} (in {group})")
    return [f"{words} ({', '.join(dict.fromkeys(codes))})" for words, codes in named.items()] + unknown
