from floorwalker.engine.model.times import HOUR_MS


def test_it_follows_the_wall_forwards(site):
    clock = site.time.clock()
    site.time.wall_ms += HOUR_MS
    assert clock.now_ms() == site.time.wall_ms
    assert clock.warning is None


def test_it_runs_on_by_elapsed_time_while_the_wall_is_behind(site):
    clock, start_ms = site.time.clock(), site.time.wall_ms
    site.time.wall_ms -= HOUR_MS
    site.time.run(10)
    assert clock.now_ms() == start_ms + 10_000
    assert "60 minutes ahead" in clock.warning
    site.time.wall_ms += HOUR_MS
    assert clock.warning is None


def test_a_gap_of_a_minute_is_no_warning(site):
    clock = site.time.clock()
    site.time.wall_ms -= 60_000
    assert clock.warning is None


def test_drift_does_not_add_up_and_time_never_goes_back(site):
    clock, readings = site.time.clock(), []
    for _ in range(1000):
        site.time.monotonic_ms += 100
        site.time.wall_ms += 99
        readings.append(clock.now_ms())
    site.time.wall_ms -= 200
    assert clock.now_ms() == readings[-1] == site.time.wall_ms + 200


def test_time_between_two_processes_counts_only_on_one_machine(site):
    stamp, floor_ms = site.time.clock().stamp(), site.time.wall_ms + HOUR_MS
    site.time.run(10)
    here, elsewhere = site.time.clock(), site.time.clock()
    here.follow(floor_ms, stamp)
    elsewhere.follow(floor_ms, stamp._replace(host="another machine"))
    assert (here.now_ms(), elsewhere.now_ms()) == (floor_ms + 10_000, floor_ms)
