"""Keeps results, rollups and alerts in step with the stored samples.

`pipeline` has the stages of a day in order, and `state` what one day hands to the next. `service`
runs a `tracker` for each boiler, which finds the days that are due from its `watermark` and the
`rules` of the history. `day_analyser` takes one through the steps in `days`, `day_cache` spares a
live cycle what the last one did, and `ripple` says how many more days follow. `neighbours` follows
the boilers on a shared meter. `replay` runs the same stages with no store.
"""
