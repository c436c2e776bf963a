"""A clinic between rides: its guards, what it takes in, and its pages on paper."""

import re
import shutil
from pathlib import Path

from fixtures.command import STORED_WITH_MOTOR
from fixtures.open_clinic import DEVICES, RIDER, ask, opened
from fixtures.operated_ride import record
from fixtures.public_surface import PINNED


def test_old_rides_are_taken_in_and_only_the_operator_is_let_in(begin, open_page):
    short = {"ride.duration_s": 3}
    record("old/mine", short | {"rider.id": "P07"}, kind="hardware")
    record("old/unnamed", short, started="2026-03-09T12:00:00", kind="hardware")
    record("old/another", short | {"rider.id": "P08"}, kind="hardware")
    shutil.copytree(STORED_WITH_MOTOR, "old/simulated")
    shutil.copytree("old/mine", "old/twice")
    Path("old/damaged/bag").mkdir(parents=True)
    Path("old/damaged/bag/bag_0.mcap").write_text("no bag")
    Path("devices.yaml").write_text(DEVICES)
    clinic = begin("clinic", "--config=devices.yaml")
    address = clinic.address
    for body, cause in (
        (b"rider: {id: [", "That file, line 1"),
        (b"", "nothing of a rider"),
        (bytes(10**6), "larger than"),
    ):
        status, answer = ask(address, "/api/take_in_rider", body)
        assert status == 400 and cause in answer["message"]
    rider = ask(address, "/api/take_in_rider", RIDER.encode("utf-16"))[1]["rider"]

    page = open_page(address)
    page.press("P07")
    page.get_by_role("button", name="Take in").wait_for()
    page.locator("#old-rides").set_input_files("old")
    page.says("Took in 2 of 6 rides")
    for words in ("a ride of P08", "It is a simulation", "here already", "Nothing is left"):
        assert words in page.inner_text("#taken-in")
    page.get_by_role("heading", name="2 rides").wait_for()
    page.get_by_label("Kind").select_option("Intervals, 15 min")
    page.look("k14_taken_in")
    assert opened(page, "Progress").locator("h1").all_inner_texts() == ["Progress: P07"]
    assert len(list(Path("clinic", rider, "rides").iterdir())) == 2

    # The devices are not plugged in.
    page.press("Confirm")
    page.says("Plug")
    page.look("k15_no_devices")
    for_therapist, for_engineer = page.inner_text("#outcome-text").split("For the engineer:")
    assert "port" not in for_therapist and "stimulator.port" in for_engineer
    assert "3 min at 25" in Path("clinic", rider, "rider.yaml").read_text()
    confirmed = {
        "rider": rider,
        "confirmed": ask(address, "/api/rider", rider=rider)[1]["confirmation"],
    }
    for body in ({"minutes": "5"}, {"rpm": 500}, {"stages": 5}, {"rider": "../clinic"}):
        assert ask(address, "/api/ride", confirmed | body)[0] == 400
    file = Path("clinic", rider, "rider.yaml")
    file.write_text(file.read_text().replace("400.0", "450.0"))
    page.press("Confirm")
    page.says("is not the one confirmed")
    page.says("up to 450 µs")
    # A dose that changed on the screen is refused too, and only a second press confirms it.
    file.write_text(file.read_text().replace("450.0", "460.0"))
    page.evaluate("refresh()")
    page.says("up to 460 µs")
    for status in (409, 200):
        with page.expect_response("**/api/ride?*") as answer:
            page.press("Confirm")
        assert answer.value.status == status
    for state in ("hidden", "visible"):
        page.locator("#home").wait_for(state=state)
    assert [ask(address, f"/api/{it}", {})[0] for it in ("start", "stop")] == [409, 200]
    assert ask(address, "/ride_report", rider=rider, ride="../..")[0] == 404

    for path, methods in (PINNED["routes"] | PINNED["clinic_routes"]).items():
        body = b"{}" if "POST" in methods else None
        assert ask(f"{address}x", path, body)[0] == 401
        assert ask(address, path, body, {"Origin": "http://example.invalid"})[0] == 403
        assert ask(address, path, body, {"Host": "example.invalid"})[0] == 403
    for path, methods in PINNED["clinic_routes"].items():
        assert ask(address, path, b"{}" if "POST" in methods else None)[0] not in (404, 405, 500)
    clinic.process.terminate()
    clinic.result()


def test_the_fullest_front_page_fits_one_sheet_and_ten_rides_fit_a_tablet(open_page, run):
    further = [f"{side}_{it}" for it in ("gluteals", "hamstrings") for side in ("right", "left")]
    values = {f"muscles.{name}.channel": number for number, name in enumerate(further, 3)}
    values |= {"motor.kind": "odrive", "ride.duration_s": 45, "rider.id": "W" * 40}
    values["rider.note"] = "Wide words. " * 160
    notes = [(time_s, "A Long Note. " * (38 if time_s < 3 else 4)) for time_s in range(1, 40)]
    report = Path(run("report", record("ride", values, notes))["report"])
    page = open_page(report.resolve().as_uri())
    assert "more are listed" in page.inner_text(".sheet")
    page.evaluate("document.querySelectorAll('.sheet ~ *').forEach((it) => it.remove())")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1

    rides = [record(f"{'long_name_' * 4}{it}", {"ride.duration_s": it}) for it in range(1, 11)]
    page.goto(Path(run("report", *rides)["report"]).resolve().as_uri())
    page.set_viewport_size({"width": 768, "height": 1024})
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
