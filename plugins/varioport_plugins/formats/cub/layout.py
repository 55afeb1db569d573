"""The layout of a CUB file: a header, a table of items, and the records of each item.

Angles are in radians. A corner is a number of steps from an origin, which records can move.
"""

from varioport.model import Reference

# Mark, title, serial numbers, byte order, encryption, checksum and key; the sizes of an item and a
# record, the counts of items and of the most points in one; the box, the largest width and height,
# the step; where the items and the records begin.
HEADER = "4s112s16xBB20x4i7f2i4x"
# West, north, east and south; type and class; references; floor and ceiling; where its records are.
ITEM = "4fBBhhi"
ITEM_SIZE = 30  # as Naviter's own files have it
EXTENDED_TYPE_AT = 42
RECORD_SIZE = 5
CORNER, MOVE, NAME, FREQUENCY, OPTIONAL = 0x01, 0x81, 0x40, 0xC0, 0xA0
LONGEST_TEXT = 63  # bytes
TRAILER = b"\0Varioport\n"  # after the last record; what follows is the header of our text files

CLASSES = ("UNC", *"ABCDEFG")
REFERENCES = (
    *(Reference.UNKNOWN, Reference.GROUND, Reference.MSL),
    *(Reference.FLIGHT_LEVEL, Reference.UNLIMITED),
)
TYPES = {
    **dict(enumerate(("CTR", "R", "P", "Q", "TRA", "TMA", "TIZ", "AWY", "CTA", "GSEC"), 0x01)),
    0x0B: "TMZ",
    0x0C: "MATZ",
    0x0D: "RMZ",
    0x0F: "N",
    **dict(enumerate(("ADVISORY", "ADIZ", "FIR", "FIR", "TIA", "SRZ", "TFR", "ATZ"), 0x80)),
    **dict(enumerate(("FIS", "RMZ", "ASRA", "TRZ", "VFRR", "ALERT", "TSA", "WARNING"), 0x88)),
}
EXTENDED_TYPES = dict(
    enumerate(("UIR", "MTR", "HTZ", "ACC", "LTA", "UTA", "MTA", "OFR", "TRAFR", "VFRSEC"), 1)
)
