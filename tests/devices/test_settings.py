import pytest

import varioport
from support.builders import edit_memory, memory, sent

COMPEO, BASIC, FLARM = "compeo:sim=c.json", "6015:sim=s.json", "flarm:sim=f.json"


def image():
    return bytes.fromhex(memory("c.json")["eeprom"])


@pytest.mark.parametrize("order", ["big", "little"])
def test_compeo_values_land_at_their_documented_addresses(run, order):
    wanted = [
        "pilot=A Long Name 15c",
        "utc_offset=-5",
        "stall_altitude=2500",
        "contrast=65.5",
        "speed_unit=kn",
        "temperature_unit=F",
    ]
    run("settings", f"{COMPEO},order={order}", *wanted, "--trace", "t")
    assert (image()[:16], image()[92], image()[141]) == (b"A Long Name 15c\0", 256 - 5, 0b11000)
    assert (image()[95:97], image()[32:34]) == ((2500).to_bytes(2, order), (655).to_bytes(2, order))
    assert "$PBRCONF,*68\r\n" in sent("t")


@pytest.mark.parametrize("frequency", ["0404", "0000"], ids=["both orders", "neither"])
def test_no_16_bit_value_is_written_while_the_byte_order_is_unclear(run, frequency):
    run("info", COMPEO)
    edit_memory("c.json", eeprom=image()[:102].hex() + frequency + image()[104:].hex())
    before = image()
    assert (
        "compeo-byte-order-unclear"
        in run("settings", COMPEO, "volume=75", "stall_altitude=10", code=1).stderr.codes
    )
    assert image() == before


@pytest.mark.parametrize(
    "address",
    [
        *(f"{COMPEO},model={model}" for model in ("5020", "5030", "6030")),
        BASIC,
        FLARM,
        f"{FLARM},model=classic",
    ],
)
@pytest.mark.parametrize("end", [0, -1])
def test_every_setting_takes_both_ends_of_its_range(address, end):
    with varioport.connect(address) as instrument:
        settings = [
            each
            for each in instrument.settings()
            if each.writable and not each.name.startswith("nmeaout")
        ]
        wanted = {each.name: (each.limits or each.choices or ["ABC123"])[end] for each in settings}
        instrument.configure(wanted)
        assert {each.name: value for each, value in instrument.settings(*wanted).items()} == wanted
    assert "compeo" not in address or "harmed" not in memory("c.json")


def test_each_model_offers_only_its_own_map(run_json):
    maps = {
        model: run_json("settings", f"compeo:sim,model={model}")
        for model in ("competino", "5030", "compeo+")
    }
    assert [
        ("sms_emergency" in each, "tec" in each, "contrast" in each) for each in maps.values()
    ] == [
        (True, False, True),
        (False, True, True),
        (False, False, False),
    ]


@pytest.mark.parametrize(
    ("address", "word", "cause"),
    [
        (COMPEO, "volume=30", "steps of 25"),
        (COMPEO, "software_version=3", "read-only"),
        (COMPEO, "sink_frequency=1300", "above climb_frequency"),
        (COMPEO, "pilot=Sixteen letters..", "at most 15"),
        (COMPEO, "utc_ofset=1", "Did you mean utc_offset"),
        (BASIC, "serial_number=1", "read-only"),
        (BASIC, "pilot=a;b", "none of"),
        (FLARM, "acft=14", "1 to 13, 15"),
        (f"{FLARM},model=classic", "range=30000", "2000 to 25500"),
        (f"{FLARM},flying=yes", "priv=1", "in flight"),
        (f"{FLARM},flying=yes,model=classic", "priv=1", "in flight"),
    ],
)
def test_bad_changes_are_refused_before_any_write(run, address, word, cause):
    assert cause in run("settings", address, "pilot=Fine", word, "--trace", "t", code=1).stderr
    assert not [line for line in sent("t") if "MEMW" in line or "WFA" in line or "PFLAC,S" in line]


def test_6015_values_are_little_endian_and_other_bits_are_kept(run):
    run("settings", BASIC, "sink_threshold=-300", "alt2_mode=relative", "pilot=Al")
    stored = memory("s.json")["parameters"]
    assert (stored["0B"], stored["04"], stored["00"]) == ("D4FE", "C105", "416C" + "20" * 14)


def test_a_write_that_never_sticks_is_an_error(run):
    assert "Not confirmed: volume" in run("settings", f"{BASIC},lose=1-", "volume=4", code=1).stderr


def test_flarm_is_followed_to_its_new_baud_rate(run, run_json):
    run("settings", FLARM, "baud=6", "id=3d1234")
    assert memory("f.json")["items"] == {"BAUD": "6", "ID": "3D1234"}
    assert run_json("info", FLARM)["status"]["baud rate"] == "115200"
