"""What a sample lacks, predicted from the correlations and from the tests of its own site."""
