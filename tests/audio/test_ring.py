import struct
import threading

from recognizer.audio.ring import Ring


def test_a_full_ring_drops_the_oldest_and_says_how_much():
    ring = Ring(capacity_bytes=4)
    for block in (b"ab", b"cd", b"ef", b"gh"):
        ring.put(block)
    assert ring.take(0) == (4, b"efgh")
    assert ring.take(0.01) == (0, b"")


def test_audio_is_never_joined_across_a_gap():
    ring = Ring(capacity_bytes=100)
    ring.put(b"ab")
    ring.put(b"cd", lost_bytes=10)
    ring.put(b"ef")
    assert [ring.take(0), ring.take(0)] == [(0, b"ab"), (10, b"cdef")]


def test_across_threads_every_byte_is_either_read_in_place_or_counted_lost():
    ring, count = Ring(capacity_bytes=40), 50_000
    writer = threading.Thread(target=lambda: [ring.put(struct.pack("I", n)) for n in range(count)])
    writer.start()
    position = 0
    while position < count:
        lost_bytes, audio = ring.take(30)
        position += lost_bytes // 4
        numbers = [number for (number,) in struct.iter_unpack("I", audio)]
        assert numbers and numbers == list(range(position, position + len(numbers)))
        position += len(numbers)
    writer.join()
