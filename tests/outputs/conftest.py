import pytest
from support.wires import SerialEnd, UdpEnd


@pytest.fixture
def udp_end():
    with UdpEnd() as end:
        yield end


@pytest.fixture
def serial_end(tmp_path):
    with SerialEnd(tmp_path / "board") as end:
        yield end


@pytest.fixture
def key_file(tmp_path):
    path = tmp_path / "key"
    path.write_text("0123456789abcdef0123456789abcdef\n")
    return path
