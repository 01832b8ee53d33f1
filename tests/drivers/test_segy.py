import struct

import numpy as np
import obspy
import pytest

import drivers
from drivers.formats import load

MISLABELLED = "00001034.sgy_first_trace"


def su(traces, order, interval_us=1000, **words):
    places = {"trid": (28, "h"), "scalco": (70, "h"), "sx": (72, "i"), "gx": (80, "i")}
    content = b""
    for number, trace in enumerate(traces):
        header = bytearray(240)
        struct.pack_into(f"{order}HH", header, 114, len(trace), interval_us)
        for name, values in words.items():
            struct.pack_into(order + places[name][1], header, places[name][0], values[number])
        content += header + trace.astype(f"{order}f4").tobytes()
    return content


def segy(traces, order, feet=False, **words):
    reel = bytearray(3600)
    struct.pack_into(f"{order}7H", reel, 3212, len(traces), 0, 1000, 0, traces.shape[1], 0, 5)
    struct.pack_into(f"{order}H", reel, 3254, 1 + feet)
    return reel + su(traces, order, **words)


def noise(samples):
    return np.random.default_rng(0).normal(size=(3, samples)).astype(np.float32)


def test_every_real_file_agrees_with_obspy(data):
    files = [
        path for path in [*data.glob("segy-su/*"), *data.glob("synth-swprocess/*/*.su")] if path.name != MISLABELLED
    ]
    assert len(files) == 15
    for path in files:
        kind = "SU" if ".su" in path.name else "SEGY"
        stream, gather = obspy.read(path, format=kind), drivers.read(path)
        np.testing.assert_allclose(gather.data, [trace.data for trace in stream], rtol=1e-6)
        assert gather.dt == stream[0].stats.delta
        assert gather.t0 == stream[0].stats[kind.lower()].trace_header.delay_recording_time / 1000


def test_ieee_samples_labelled_ibm_are_read_as_ieee(data):
    path = data / "segy-su" / MISLABELLED
    np.testing.assert_array_equal(drivers.read(path).data[0], np.frombuffer(path.read_bytes(), "<f4", offset=3840))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("samples", [100, 257, 2056, 40_000])  # 257 and 2056 read alike in both orders
@pytest.mark.parametrize(("name", "write"), [("a.su", su), ("a.sgy", segy), ("a", su)])
def test_the_byte_order_is_found(tmp_path, order, samples, name, write):
    (tmp_path / name).write_bytes(write(noise(samples), order))
    gather = drivers.read(tmp_path / name)
    np.testing.assert_array_equal(gather.data, noise(samples))
    assert gather.dt == 0.001


def test_scalars_feet_and_auxiliary_traces(tmp_path):
    words = {"trid": [4, 1, 1], "scalco": [0, -100, 10], "sx": [0, 500, 0], "gx": [0, 1000, 2]}
    (tmp_path / "a.sgy").write_bytes(segy(noise(50), ">", feet=True, **words))
    found = load(tmp_path / "a.sgy")
    assert [channel.role for channel in found.channels] == ["auxiliary", "seismic", "seismic"]
    np.testing.assert_allclose([found.source[0], *found.receivers[1:, 0]], [1.524, 3.048, 6.096])


def test_a_cut_file_never_opens_silently_short(tmp_path):
    whole, path = segy(noise(50), ">"), tmp_path / "a.sgy"
    for size in [*range(0, len(whole), 37), len(whole) - 440]:
        path.write_bytes(whole[:size])
        if size > 3600 and (size - 3600) % 440 == 0:
            assert load(path).missing_traces == (len(whole) - size) // 440
        else:
            with pytest.raises(drivers.UnreadableError, match=r"a\.sgy"):
                drivers.read(path)
