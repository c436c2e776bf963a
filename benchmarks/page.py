"""Pulse jitter with two pages open against none, and STOP on the page against the last pulse.

The pages open and close in turn during one ride, so that both cases see the same computer.
"""

import time

import numpy as np
from emulated_ride import Ride, chromium, interval_errors_ms, noting_stolen_time, now_ms
from sizes import given_size

SETTLE_S, SPAN_S, STOPS = 1, 3, 5


def show(pages, address):
    for page in pages:
        page.goto(address)
        if address != "about:blank":
            page.locator("body[data-step=running]").wait_for()
    time.sleep(SETTLE_S)


def ride_in_turns(ride, pages, turns):
    """When each span began and ended. Those with no page come first in each turn."""
    spans_ms = []
    for address in ("about:blank", ride.address) * turns:
        show(pages, address)
        begin_ms = now_ms()
        time.sleep(SPAN_S)
        spans_ms.append((begin_ms, now_ms()))
    return spans_ms


def compare_jitter(ride, wire, spans_ms):
    spans, turns = (
        [interval_errors_ms(ride.wire_ms(wire, *it)) for it in spans_ms],
        len(spans_ms) // 2,
    )

    def errors_ms(chosen, share):
        return [
            np.percentile(np.concatenate([spans[2 * turn + case] for turn in chosen]), share)
            for case in (0, 1)
        ]

    # Stalls come in runs, so whole turns are drawn again, and not single pulses.
    draws = np.random.default_rng(0).integers(turns, size=(1000, turns))
    for share in (50, 99):
        none_ms, two_ms = errors_ms(range(turns), share)
        ratios = [two / none for none, two in (errors_ms(draw, share) for draw in draws)]
        low, high = np.percentile(ratios, [2.5, 97.5])
        print(
            f"{wire}, percentile {share}: {none_ms:.3f} ms with no page, {two_ms:.3f} ms "
            f"with two. Ratio {two_ms / none_ms:.2f}, 95 % interval {low:.2f} to {high:.2f}.",
            flush=True,
        )


if __name__ == "__main__":
    turns, stops_ms = given_size(__doc__, "turns", 40), []
    with noting_stolen_time(), chromium() as browser:
        pages = [browser.new_context().new_page() for _ in range(2)]
        for number in range(STOPS):
            with Ride() as ride:
                if number == 0:
                    spans_ms = ride_in_turns(ride, pages, turns)
                    for wire in ("driver", "bare"):
                        compare_jitter(ride, wire, spans_ms)
                show(pages, ride.address)
                stops_ms.append(ride.time_to_stop_ms(lambda: pages[0].keyboard.press("Escape")))
    print(f"STOP to last pulse: at worst {max(stops_ms):.0f} ms, in {STOPS} rides.")
