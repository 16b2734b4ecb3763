"""HMAC-SHA256 signatures that leave a datagram one JSON object."""

from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.storage.text import read_text

MIN_KEY_CHARACTERS = 16
MAX_KEY_FILE_BYTES = 4096
_OPENING, _CLOSING = b', "mac": "', b'"}'
_SIGNATURE_BYTES = len(_OPENING) + 64 + len(_CLOSING)


def read_key(path: Path) -> bytes:
    """The file's one line of text, trimmed, as UTF-8."""
    key = read_text(path, MAX_KEY_FILE_BYTES).strip()
    if len(key) < MIN_KEY_CHARACTERS or "\n" in key:
        raise RecognizerError(
            f"{path}: a key is one line of at least {MIN_KEY_CHARACTERS} characters; "
            "make one with `openssl rand -hex 32`"
        )
    return key.encode()


def sign(json_object: bytes, key: bytes) -> bytes:
    """Add a last member, `mac`, that covers the object's bytes as they were without it."""
    import hmac  # it loads OpenSSL, which takes 4 MB, and few robots sign

    mac = hmac.digest(key, json_object, "sha256").hex().encode()
    return json_object[:-1] + _OPENING + mac + _CLOSING


def is_authentic(datagram: bytes, key: bytes) -> bool:
    import hmac

    return hmac.compare_digest(datagram, sign(datagram[:-_SIGNATURE_BYTES] + b"}", key))
