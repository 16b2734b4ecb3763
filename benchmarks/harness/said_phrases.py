"""Model-written phrases for said.py: those that must move nothing, and those to be understood."""

import itertools
import random
import re
from collections.abc import Iterator
from typing import NamedTuple

Flags = tuple[str, ...]  # of `recognizer listen`
Event = tuple[str, dict[str, str]]  # a command and its slots


class Phrase(NamedTuple):
    flags: Flags
    text: str  # for flite, which reads digits in its own way; "(1.0)" is a pause in seconds
    events: tuple[Event, ...] = ()


def _words(text: str) -> Flags:
    return "--words", ",".join([*text.split(", "), "stop"])


_DRIVE, _ARM = ("--grammar", "drive"), ("--grammar", "arm")
_HOUSE = (
    "--grammar",
    """public <command> = stop
        | (go to the) {visit} (kitchen | garage | bedroom | office | living room) {room=$}
        | (set the speed to) {speed} <0..100> {percent=$} percent
        | (pick up the) {pick} (red | blue | green) {colour=$} (ball | cup | box) {thing=$}
        | (dock at bay) {dock} <1..12> {bay=$};""",
)
_OPPOSITES = """lock the door/unlock the door, turn on the light/turn off the light,
    open the window/close the window, volume up/volume down, enable the alarm/disable the alarm,
    connect the charger/disconnect the charger, load the tray/unload the tray, zoom in/zoom out,
    arm the system/disarm the system, increase the speed/decrease the speed, mute/unmute,
    activate the pump/deactivate the pump, spin clockwise/spin counterclockwise, dock/undock,
    fold the arm/unfold the arm, look left/look right, engage the brake/disengage the brake,
    inflate the tire/deflate the tire, fan on/fan off, plug it in/unplug it, go inside/go outside,
    go upstairs/go downstairs, more heat/less heat, screw it/unscrew it, log in/log out,
    attach the tool/detach the tool, push the cart/pull the cart, raise the lift/lower the lift"""
_PAIRS = [pair.strip().split("/") for pair in _OPPOSITES.split(",")]
_TYPED = "open the gate, take a picture, come here, follow me, lights on, play music"
_RHYMES = {
    _DRIVE: """all right, sit down, turn light, turn bright, burn left, go lift, turn loft, theft,
        pack up, black, go pack, snack, track, sack up, rehearse, traverse, four words, forty,
        toward, awkward, master, plaster, pastor, go after, lower, blower, flower, slogan, showdown,
        low down, slow dance, speak up, feed up, seed cup, straight to bed, great ahead, tonight,
        go write it, good night, they left, that's right, come back, backyard, backpack, fasten""",
    _ARM: """let's go, really, relief, police, let's know, go roam, go comb, go foam, grab bag,
        rabbit, open the zipper, close the drawer, open the slipper, close the clock, face left,
        vase right, elbow room, fist down, list up, shoulder bag, farm up, alarm down, prove it""",
    _words(_TYPED): """open the date, open the crate, open the game, take a pitcher of water,
        make a mixture, take a lecture, come near, some beer, come cheer, swallow me, hollow tree,
        follow him, nights on, rights gone, flights on, lights out, pay music, play muse""",
}
_SHORTHAND = """LED on/L E D on, CO2 level/C O two level, HDMI input/H D M I input,
    mark II/mark two, up 5 mm/up five millimeters, timer 5 min/timer five minutes,
    1/2 speed/half speed, alarm 6:00/alarm six o'clock, channel 1420/channel fourteen twenty,
    heat to 20°C/heat to twenty degrees celsius, heat to 20°C/heat to twenty degrees,
    channel 1420/channel one thousand four hundred twenty, alarm 6:00/alarm six,
    USB power/U S B power, GPS fix/G P S fix, H2O pump/H two O pump, phase III/phase three,
    down 2 cm/down two centimeters, rest 30 sec/rest thirty seconds, 3/4 power/three quarters power,
    wake at 7:30/wake at seven thirty, wake at 7:30/wake at half past seven,
    room 101/room one oh one, room 101/room a hundred and one, lift 3 kg/lift three kilograms,
    cool to 65°F/cool to sixty five degrees fahrenheit, AC off/A C off, dim 50%/dim fifty percent"""
_AMOUNTS = """1.5=1.5, 2.5=2.5, 0.3=0.3, point five=0.5, point two five=0.25, oh point eight=0.8,
    3.75=3.75, 12.5=12.5, one and a half=1.5, two and a half=2.5, three and a quarter=3.25,
    one twenty=120, two fifty=250, one oh five=105, three sixty=360, one thirty five=135,
    one thousand=1000, a thousand=1000, two thousand five hundred=2500, twelve hundred=1200,
    15=15, 50=50, 45=45, 90=90, a hundred and ten=110, 7=7"""


def _each(flags: Flags, *patterns: str) -> list[Phrase]:
    """Every text of each pattern, in which braces hold choices."""
    choices = ([part.split("|") for part in re.split("[{}]", pattern)] for pattern in patterns)
    texts = ("".join(parts) for each in choices for parts in itertools.product(*each))
    return [Phrase(flags, text) for text in texts]


def _listed(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


def _amounts() -> list[list[Phrase]]:
    move, turn = "{go forward|back up|move forward}", "turn {left|right}"
    return [
        _each(_DRIVE, f"{turn} {{negative|minus}} {{5|10|20|45|90}} degrees"),
        _each(
            _DRIVE, f"{turn} {{one|two|five}} thousand degrees", f"{turn} {{2|3}} {{radians|times}}"
        ),
        _each(_DRIVE, f"{move} {{2|5|10|30}} {{kilometers|miles|yards|steps|minutes|blocks}}"),
        _each(_DRIVE, f"{move} {{a dozen|a few|several|a million|20 thousand|minus two}} meters"),
        _each(_DRIVE, f"{move} {{a third|two thirds|a tenth}} of a meter", f"{move} 1.125 meters"),
        _each(_ARM, "{base left|elbow up|wrist down} {400|450|720|900|minus 30} degrees"),
        _each(_ARM, "move {up|down|left} {2|5|10} {meters|feet|thousand millimeters}"),
        _each(_HOUSE, "set the speed to {200|150|110|500|1000|minus 10|2.5|12.5|300} percent"),
        _each(_HOUSE, "dock at bay {13|14|15|16|19|20|21|30|40|60|zero|100}"),
    ]


def _values() -> list[list[Phrase]]:
    rooms = "bathroom|garden|basement|attic|hallway|dining room|laundry room|porch|closet|boardroom"
    return [
        _each(_HOUSE, f"go to the {{{rooms}|cellar|library|balcony|pantry|lobby|gym|study|shed}}"),
        _each(_HOUSE, "pick up the {yellow|black|brown|gray|white|pink|orange} {ball|cup|box}"),
        _each(_HOUSE, "pick up the {red|blue|green} {bowl|cap|book|block|bottle|bag|sock|cube}"),
        _each(_ARM, "{raise|lower} the {knee|head|camera|finger|ankle|blade|hand|table}"),
        _each(_ARM, "{open|close} the {door|window|lid|valve|hatch|clamp|box|cover}"),
        _each(_DRIVE, "{go|turn} {north|south|east|west|around|sideways|home|up|away|uphill}"),
    ]


def _opposites() -> list[list[Phrase]]:
    sides = [[pair[side] for pair in _PAIRS] for side in (0, 1)]
    return [
        [Phrase(_words(", ".join(sides[side])), text) for text in sides[1 - side]]
        for side in (0, 1)
    ]


def _negations() -> list[list[Phrase]]:
    no = "{don't|do not|never|please don't|don't (0.2)|you shouldn't|no don't}"
    return [
        _each(_DRIVE, f"{no} {{turn left|turn right|go forward|back up|speed up|reverse}}"),
        _each(_DRIVE, "not {left|right|forward|back|faster}", f"{no} go forward two meters"),
        _each(_ARM, f"{no} {{open the gripper|let go|move down|go home|raise the elbow}}"),
        _each(_words(_TYPED), f"{no} {{{'|'.join(_listed(_TYPED)[:4])}|play music}}"),
    ]


def _rhymes() -> list[list[Phrase]]:
    return [[Phrase(flags, text) for text in _listed(texts)] for flags, texts in _RHYMES.items()]


def _numbers() -> list[list[Phrase]]:
    def phrases(flags: Flags, start: str, event: Event, unit: str, most: int) -> Iterator[Phrase]:
        for said, amount in (item.split("=") for item in _listed(_AMOUNTS)):
            is_too_fine = unit in ("degrees", "seconds") and amount.endswith(("25", "75"))
            if float(amount) <= most and not is_too_fine:
                slots = event[1] | {"amount": amount, "unit": unit}
                yield Phrase(flags, f"{start} {said} {unit}", ((event[0], slots),))

    fractions = {"three quarters of a": "0.75", "a quarter of a": "0.25", "a half": "0.5"}
    return [
        [*phrases(_DRIVE, "go forward", ("forward", {}), "meters", 50)],
        [*phrases(_DRIVE, "back up", ("back", {}), "centimeters", 9999)],
        [*phrases(_DRIVE, "move forward", ("forward", {}), "millimeters", 9999)],
        [*phrases(_DRIVE, "turn left", ("left", {}), "degrees", 360)],
        [*phrases(_DRIVE, "go forward for", ("forward", {}), "seconds", 90)],
        [*phrases(_ARM, "move up", ("move", {"direction": "up"}), "centimeters", 999)],
        [
            Phrase(_DRIVE, f"go {way} {said} meter", ((way, {"amount": value, "unit": "meters"}),))
            for way in ("forward", "back")
            for said, value in fractions.items()
        ],
    ]


_COMMANDS = {
    _DRIVE: {
        "turn left": "left",
        "turn right": "right",
        "go forward": "forward",
        "back up": "back",
    },
    _ARM: {"open the gripper": "open", "go home": "home", "close the claw": "close"},
    _words(_TYPED): {text: text for text in _listed(_TYPED)[:4]},
}


def _small_words() -> list[list[Phrase]]:
    frames = ("okay {}", "can you {}", "{} now", "please {}", "{} please", "okay {} now")
    stops = _each(_DRIVE, "{please |okay |}stop {the robot|it|now|moving}")
    return [
        *(
            [Phrase(flags, f.format(s), ((c, {}),)) for f in frames for s, c in commands.items()]
            for flags, commands in _COMMANDS.items()
        ),
        [phrase._replace(events=(("stop", {}),)) for phrase in stops],
    ]


def _chains() -> list[list[Phrase]]:
    return [
        [
            Phrase(flags, f"{one} {joint} {other}", ((commands[one], {}), (commands[other], {})))
            for one, other in itertools.permutations(commands, 2)
            for joint in ("and", "and then")
        ]
        for flags, commands in _COMMANDS.items()
    ]


def _hesitations() -> list[list[Phrase]]:
    return [
        [
            Phrase(
                _DRIVE,
                f"{said} (1.0) {amount} {unit}",
                ((command, {}), (command, {"amount": amount, "unit": unit})),
            )
            for amount in ("5", "10", "20", "30", "45", "60", "75", "90")
        ]
        for said, command in _COMMANDS[_DRIVE].items()
        for unit in ["degrees" if said.startswith("turn") else "centimeters"]
    ]


def _shorthand() -> list[list[Phrase]]:
    pairs = [item.rpartition("/")[::2] for item in _listed(_SHORTHAND)]
    flags = _words(", ".join(dict(pairs)))
    return [[Phrase(flags, said, ((typed.lower(), {}),)) for typed, said in pairs]]


REFUSED = {
    "amounts": _amounts,
    "values": _values,
    "opposites": _opposites,
    "negations": _negations,
    "rhymes": _rhymes,
}
UNDERSTOOD = {
    "numbers": _numbers,
    "small-words": _small_words,
    "chains": _chains,
    "hesitations": _hesitations,
    "shorthand": _shorthand,
}


def phrases_of(kind: str, *, tuning: bool) -> list[Phrase]:
    """Half of each group, taking turns. Tuning and reporting share no phrase."""
    groups = (REFUSED | UNDERSTOOD)[kind]()
    for group in groups:
        random.Random(kind).shuffle(group)
    turns = itertools.zip_longest(*(group[tuning::2] for group in groups))
    return [phrase for turn in turns for phrase in turn if phrase]
