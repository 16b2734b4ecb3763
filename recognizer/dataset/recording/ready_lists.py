"""Word lists that come with the package."""

from recognizer.storage.word_list import WordList

READY_LISTS: dict[str, WordList] = {
    # The Polish robot commands of Dymarski (2011). The phoneme counts are this project's,
    # made from the pronunciation.
    "dymarski": {
        "zero": 4,
        "jeden": 5,
        "dwa": 3,
        "trzy": 3,
        "cztery": 5,
        "pięć": 4,
        "sześć": 4,
        "siedem": 5,
        "osiem": 4,
        "dziewięć": 6,
        "chwytak": 6,
        "dół": 3,
        "góra": 4,
        "lewo": 4,
        "oś": 2,
        "prawo": 5,
        "puść": 4,
        "start": 5,
        "stop": 4,
        "złap": 4,
    },
}
