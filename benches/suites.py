"""The named sets of instances."""


def _names(text):
    return text.split()


TAILLARD_OPEN = [f"tai_{n}x{n}_{k}" for n in (4, 5, 7, 10, 15, 20) for k in range(1, 11)]
GUERET_PRINS = [f"gp{n:02}-{k:02}" for n in range(3, 11) for k in range(1, 11)]
# The public set lacks the first shop of the smallest size and of the largest.
BRUCKER = [
    f"j{n}-per{loss}-{k}"
    for n in range(3, 9)
    for loss in (0, 10, 20)
    for k in range(3)
    if (n, loss, k) not in ((3, 0, 0), (8, 0, 0))
]
TAILLARD_JOB = _names("ta01 ta02 ta03 ta04")

# These need no files, and are what a race runs unless it is told otherwise.
BUILT_IN = {
    "open-taillard": TAILLARD_OPEN,
    "job-taillard": TAILLARD_JOB,
    "open-generated": [f"open-7x7-{seed}" for seed in range(8)],
    "job-generated": [f"{'two_stage' if seed % 2 else 'job'}-10x10-{seed}" for seed in range(8)],
}
SUITES = {
    **BUILT_IN,
    "large-workshop": ["workshop-200x40-0"],
    "open-all": TAILLARD_OPEN + BRUCKER + GUERET_PRINS,
    "open-mid": _names(
        "j6-per0-0 j7-per0-1 j7-per0-2 j7-per10-0 j7-per10-2 j8-per0-2 j8-per10-0 j8-per20-0"
    ),
    "open-hard": _names("j7-per0-0 j7-per10-2 j8-per0-1 j8-per10-0 j8-per10-1 j8-per10-2"),
    "job-quick": _names("ft10 abz5 abz6 la19 la20 orb01 orb02 orb03 orb04 orb05"),
    "job-proof": _names("la21 la24 la25 la27 la36 la37 la38 la40") + TAILLARD_JOB,
    "flexible-proof": _names("mk01 mk03 mk04 mk08 mk09")
    + [f"la{k:02}_edata" for k in (*range(1, 10), *range(16, 20))],
    "job-anytime": _names("abz8 yn1 swv06 swv11 ta21 ta41 ta51 dmu16 dmu46 dmu76"),
    "flexible": _names("mk02 mk05 mk06 mk07 mk10 dpp07a dpp13a seti5xyz la21_rdata la38_edata"),
    "large": _names(
        "bel00 tai_100_100_1 tai_1000_10_1 tai_1000_100_1"
        " dct-long-100-10000-1 dct-short-100-10000-1"
    ),
}
