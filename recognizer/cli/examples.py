"""The example that each subcommand's --help ends with."""

EXAMPLES = {
    "listen": "recognizer listen --grammar drive --udp 127.0.0.1:5005",
    "demo": "recognizer demo",
    "doctor": "recognizer doctor --grammar drive --device USB",
    "monitor": "recognizer monitor --udp 127.0.0.1:5005",
    "speed": "recognizer speed",
    "classify": 'recognizer classify --words "left,right,stop" take1.wav take2.wav',
    "record": "recognizer record takes --words forward,back",
    "train": "recognizer train takes -o robot.model",
    "adapt": "recognizer adapt en takes -o mine.model",
    "enroll": "recognizer enroll takes -o me.profile",
    "evaluate": "recognizer evaluate robot.model takes",
    "inspect": "recognizer inspect en",
}
