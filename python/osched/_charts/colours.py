"""The colours of all charts."""

# Light enough for dark labels. None is red or grey, which mean "late" and "setup".
PALETTE = (
    *("#7fb2e5", "#f6b866", "#86cb92", "#c3a3e0", "#f0dc78", "#6fcfcf"),
    *("#f2a9c8", "#bcd672", "#9fa8f0", "#d4ae8a", "#b9dcf5", "#fbd9b0"),
    *("#bfe8c9", "#e3d0f2", "#c9bd5c", "#5fb5a2", "#d68fc9", "#91a9c9"),
)
INK = "#1c2733"
MUTED = "#5f6b7a"
GRID = "#e4e8ed"
LATE = "#d92d20"
SETUP = "#7b8794"
DOWNTIME = "#eceff3"
HATCH = "#cdd4dc"


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]
