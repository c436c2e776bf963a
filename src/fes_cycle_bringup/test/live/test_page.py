"""The operator's page in Chromium, and its routes, against real nodes and emulated devices."""

import http.client
import json
import signal
import socket
import time
from urllib.parse import urlsplit

from fes_cycle_core import topics
from fixtures.public_surface import PINNED, assert_json_is_pinned

QUIET_NS = 1_000_000_000


def turn_to(ride, angle_deg):
    assert ride.call(topics.INJECT, fault=f"hand.{angle_deg}").success


def turn_by_hand(page, ride, to_deg):
    turn_to(ride, to_deg)
    page.until(f"lastView.cadence_rpm === 0 && Math.round(lastView.angle_deg) % 360 === {to_deg}")


def pulses_end(ride, devices):
    """For longer than any dead zone."""
    ride.wait_until(lambda: time.monotonic_ns() - devices.pulse_times_ns()[-1] > QUIET_NS)
    return len(devices.pulse_times_ns())


def start(page, ride, devices):
    count = len(devices.pulse_times_ns())
    page.get_by_role("button", name="Start").tap()
    page.says("Stimulation is ON")
    ride.wait_until(lambda: len(devices.pulse_times_ns()) > count + 50)


def test_a_whole_ride_from_the_page(plug_in, begin, open_page, run):
    devices = plug_in({"stimulator.kind": "rehastim2"}, zeroes=False)
    own = ["--set=rider.id=<i>P07", "--set=muscles.left_quadriceps.current_ma=96"]
    ride = begin("ride", *devices.options, *own)
    page = open_page(ride.address)
    page.says("zero the crank")
    ride.move_crank("hand.0")
    page.look("1_zero")
    page.until("element('cadence').innerText === '0'")
    page.press("Set zero")
    page.says("Step 2 of 4: turn the crank once")
    page.press("Turn is done")
    page.says("The crank has not turned")
    turn_by_hand(page, ride, 170)
    page.press("Turn is done")
    page.says("The encoder read 170°")
    page.look("1_turn")
    turn_by_hand(page, ride, 300)
    turn_by_hand(page, ride, 0)
    page.press("Turn is done")
    page.says("Turn it 82° forward")
    page.look("2_place")
    assert page.get_by_role("button", name="Start").is_disabled()
    turn_to(ride, 73)
    page.says("Step 4 of 4")
    page.look("3_ready")
    doses = [f"hannel {it} mA, up to 400 µs, 40 Hz" for it in ("1, 100", "2, 96")]
    for words in ("<i>P07", *doses):
        assert words in page.inner_text("body") and words in ride.terminal
    assert devices.pulse_times_ns() == []

    start(page, ride, devices)
    page.press("Faster")
    page.press("Lower the limit")
    # The first press goes under the pulses in use, and not to 90 % of the ceiling.
    share = ride.wait_until(lambda: ride.status.intensity < 1 and ride.status.intensity)
    assert share * 400 < max(it["pulse"][1] for it in devices.events("pulse"))
    page.says(f"of {int(share * 400)} µs")
    page.says("40 rpm")
    warning = ride.wait_until(lambda: ride.status.warning)
    ride.wait_until(lambda: f"Warning: {warning}" in ride.terminal)
    page.locator(".muscle.on").wait_for()
    page.look("4_running")
    ride.call(topics.INJECT, fault="stimulator.electrode")
    page.says("loose or dry electrode")
    page.look("5_fault")
    count = pulses_end(ride, devices)
    ride.call(topics.INJECT, fault="mend")
    page.press("Zero again")
    page.says("Hold the RIGHT crank level")
    page.look("5_zero_again")
    turn_by_hand(page, ride, 0)
    page.press("Set zero")
    page.press("Reset")
    turn_to(ride, 73)
    page.says("Check the rider's code")
    assert page.inner_text("#state") == "❚❚ Paused. Stimulation is off"
    assert len(devices.pulse_times_ns()) == count

    start(page, ride, devices)
    page.press("STOP")
    page.says("Stopped by the operator")
    count = pulses_end(ride, devices)
    page.says("Open the report")
    result = ride.result()
    page.look("6_finished")
    assert (result["end_reason"], len(result["faults"])) == ("stop", 1)
    assert any(warning in it for it in result["warnings"])
    assert len(devices.pulse_times_ns()) == count
    with page.expect_popup() as report:
        page.get_by_role("link", name="Open the report").click()
    assert f"The limit became {share:.0%}" in report.value.inner_text("body")
    assert "The target became 40 rpm" in report.value.inner_text("body")
    assert all(words in report.value.inner_text("body") for words in ("<i>P07", *doses))
    # Both starts were for the left leg, and the right may not have had its turn.
    assert {tuple(it["pulse"][::2]) for it in devices.events("pulse")} - {(1, 100)} == {(2, 96)}
    run("replay", ride.folder, "--check")


def test_a_ride_pauses_without_its_page_and_the_page_never_shows_old_numbers(
    plug_in, begin, open_page, fes_cycle
):
    devices = plug_in()
    ride = begin("ride", *devices.options)
    page, second = open_page(ride.address), open_page(ride.address)
    page.says("Step 4 of 4")
    ride.call(topics.INJECT, fault="stimulator.unplug")
    page.says("Plug in the stimulator")
    page.look("10_waiting")
    assert page.get_by_role("button", name="Start").count() == 0
    ride.call(topics.INJECT, fault="mend")
    start(page, ride, devices)
    page.close()
    ride.wait_for("running", elapsed_s=ride.status.elapsed_s + 2.5)
    second.close()
    ride.wait_for("paused", "page_closed")
    pulses_end(ride, devices)

    page = open_page(ride.address)
    page.says("Press Start")
    page.look("7_paused")
    ridden = f"{page.inner_text('#time')} ridden"
    assert f"Marked at {ridden}." in fes_cycle("note", "knee")
    start(page, ride, devices)
    ride.signal("dashboard", signal.SIGSTOP)
    page.says("This page has lost the ride")
    page.look("8_lost")
    assert [page.inner_text(it) for it in ("#cadence", "#time", "#turns")] == ["–"] * 3
    ride.wait_for("paused", "page_closed")
    ride.signal("dashboard", signal.SIGCONT)

    page.says("Press Start")
    count = pulses_end(ride, devices)
    page.get_by_role("button", name="Start").focus()
    page.keyboard.press("Space")
    assert ride.result()["end_reason"] == "stop"
    assert len(devices.pulse_times_ns()) == count


def test_a_replay_can_only_be_watched_and_stopped(begin, open_page, run):
    run("sim", "--fast", "--set", "ride.duration_s=60", "--out", "recorded")
    ride = begin("replay", "recorded")
    page = open_page(ride.address)
    page.says("Replay: nobody is stimulated")
    page.says("A recording is playing")
    page.locator(".muscle.on").wait_for()
    page.look("11_replay")
    assert page.locator("button:visible:enabled").count() == 1
    page.press("STOP")
    assert ride.result()["end_reason"] == "stop"


def test_only_the_operator_is_let_in(plug_in, begin):
    devices = plug_in()
    ride = begin("ride", *devices.options)
    address = urlsplit(ride.address)
    token = address.query.removeprefix("token=")

    def ask(method, path, query=address.query, body=None, **headers):
        connection = http.client.HTTPConnection(address.netloc, timeout=20)
        connection.request(method, f"{path}?{query}", body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()

    ride.wait_for("idle", "ready")
    posts = ("start", "stop", "pause", "reset", "zero", "check_turn", "cadence", "intensity")
    posts += ("note",)
    gets = ("/", "/report", "/api/status", "/api/live", "/absent")
    for route in [*(("GET", it) for it in gets), *(("POST", f"/api/{it}") for it in posts)]:
        for query in ("", "token=", f"token={token[:-1]}", "token=%ff"):
            assert ask(*route, query)[0] == 401
        for origin in ("http://example.invalid", "null", "http://127.0.0.1:1"):
            assert ask(*route, Origin=origin)[0] == 403
        for host in ("example.invalid", f"127.0.0.1.example.invalid:{address.port}"):
            assert ask(*route, Host=host, Origin=f"http://{host}")[0] == 403
    assert ask("GET", "/api/start")[0] == 405
    for body in ("[", "[]", '{"rpm": "40"}', '{"rpm": NaN}', b"\xff", "[" * 5000):
        assert ask("POST", "/api/cadence", body=body)[0] == 400
    assert ask("POST", "/api/cadence", body=" " * 20_000)[0] == 413
    assert ask("POST", "/api/intensity", body='{"percent": 110}')[0] == 409
    status = json.loads(ask("GET", "/api/status", "", Authorization=f"Bearer {token}")[1])
    assert (status["state"], status["intensity"], devices.pulse_times_ns()) == ("idle", 1, [])
    assert status["cause"] == "ready"
    assert_json_is_pinned("/api/status", status)
    for path, method in PINNED["routes"].items():
        connection = http.client.HTTPConnection(address.netloc, timeout=20)
        connection.request("PUT", f"{path}?{address.query}")
        assert method in connection.getresponse().getheader("Allow")
    assert token.encode() not in (ride.folder / "bag" / "bag_0.mcap").read_bytes()

    assert ask("POST", "/api/start", Origin=f"http://{address.netloc}")[0] == 200
    with socket.create_connection((address.hostname, address.port)) as half_a_request:
        half_a_request.sendall(b"POST /api/sta")
        ride.wait_for("running", elapsed_s=2)
        ride.wait_until(lambda: 429 in [ask("GET", "/api/status")[0] for _ in range(30)])
        assert ask("POST", "/api/stop")[0] == 200
    assert ride.result()["end_reason"] == "stop"


def test_a_port_that_is_in_use_is_named(fes_cycle):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        said = fes_cycle("sim", f"--set=dashboard.port={taken.getsockname()[1]}", status=1)
    assert "Change dashboard.port" in said
