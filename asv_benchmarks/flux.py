"""COBRApy's flux variability analysis, measured relative to GLPK."""

from importlib.resources import files
from time import process_time
from typing import Any

#: The models that come with COBRApy, and how often each is timed. The least time counts.
REPEATS = {"textbook": 10, "iJO1366": 1}


def bundled_model(name: str, solver: str) -> Any:
    import cobra

    import ipm.interfaces.optlang  # noqa: F401  (adds the solver)

    model = cobra.io.read_sbml_model(str(files("cobra") / "data" / f"{name}.xml.gz"))
    model.solver = solver
    return model


class FluxVariability:
    timeout = 600
    param_names = ("model",)
    params = ([*REPEATS],)

    def setup(self, name: str) -> None:
        try:
            self.models = [bundled_model(name, solver) for solver in ("ipmkit", "glpk")]
        except ImportError as error:
            raise NotImplementedError from error  # asv skips the benchmark

    def track_time_ratio(self, name: str) -> float:
        from cobra.flux_analysis import flux_variability_analysis

        seconds: list[list[float]] = [[], []]
        for _ in range(REPEATS[name]):
            ranges = []
            for model, times in zip(self.models, seconds, strict=True):
                began = process_time()
                ranges.append(flux_variability_analysis(model, processes=1).to_numpy())
                times.append(process_time() - began)
            # A quick failure must not count as a speed-up.
            if not (difference := abs(ranges[0] - ranges[1]).max()) <= 1e-5:
                raise RuntimeError(f"the ranges differ from GLPK's by {difference:.1e}")
        return min(seconds[0]) / min(seconds[1])

    track_time_ratio.unit = "ipmkit / GLPK"  # type: ignore[attr-defined]
