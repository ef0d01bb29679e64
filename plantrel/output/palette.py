"""Colours that readers with colour blindness can tell apart, after Okabe and Ito."""

LINES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
FILLS = ("#9fd3f2", "#f3c766", "#7fceb9", "#e3b4cf", "#f7f1a0", "#eaae80", "#80b8d8", "#d0d0d0")
"""Light enough for black text."""
GREY, ALERT = "#666666", "#d55e00"


def heat(share: float) -> str:
    """Return a fill from white to orange, whose lightness alone carries the value."""
    channels = (round(255 + share * (end - 255)) for end in (0xF0, 0x78, 0x20))
    return "#" + "".join(f"{channel:02x}" for channel in channels)
