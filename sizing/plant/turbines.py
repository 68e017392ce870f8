"""A turbine from its built-in name or its file, adjusted by the keys of [plant]."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from sim.site.rotor import likely_diameter_m
from sim.turbine import TurbineModel
from sim.wind import STANDARD_AIR_KG_M3, CubicCurve, Curve, TableCurve, density_factor
from sizing.config.plant import BUILT_IN_TURBINES, PlantConfig
from sizing.errors import InputError
from sizing.plant.turbine_file import read_turbine_file
from sizing.readers.curves import LARGEST_TURBINE_KW, PowerCurve, read_curve

_PATENT_SWEPT_M2 = 2980.0
_PATENT_POWER_COEFFICIENT = 0.40
_SMALLEST_KW = 0.02
# Per swept area. Real turbines have about 150 to 700.
_W_M2 = (20, 3000)


@dataclass(frozen=True)
class Turbine(TurbineModel):
    """The model, and what its source says about it."""

    rotor_diameter_m: float | None = None
    curve_air_kg_m3: float = STANDARD_AIR_KG_M3
    input_hash: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def likely_diameter_m(self) -> float:
        """The rotor's stated diameter, or else the one that its curve implies."""
        table = self.curve.as_table()
        return self.rotor_diameter_m or likely_diameter_m(table.speed_ms, table.power_kw)


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def turbine_with(curve: Curve, **known: Any) -> Turbine:
    """A turbine whose rating and speeds are its curve's, unless they are known otherwise."""
    implied = {key: getattr(curve, key) for key in ("rated_kw", "cut_in_ms", "cut_out_ms")}
    return Turbine(curve, **(implied | _given(known)))


_PATENT_CUBE_KW = 0.5 * STANDARD_AIR_KG_M3 * _PATENT_SWEPT_M2 * _PATENT_POWER_COEFFICIENT / 1000
_BUILT_IN = {
    "patent-1mw": turbine_with(
        CubicCurve((_PATENT_CUBE_KW, 0, 0, 0), rated_kw=1000.0, cut_in_ms=2.5, cut_out_ms=25.0),
        rotor_diameter_m=2 * (_PATENT_SWEPT_M2 / np.pi) ** 0.5,
    ),
    # The rooftop turbine of Ishimaru and Harada (2015), at Tokai University.
    "tokai-1kw": turbine_with(
        CubicCurve(
            (0.89e-3, -3.82e-3, 33.43e-3, -89.45e-3), rated_kw=1.0, cut_in_ms=3.0, cut_out_ms=18.0
        ),
        gain=0.86,
        time_constant_s=109.7,
    ),
}


def load_turbine(name_or_path: str | Path, plant: PlantConfig | None = None) -> Turbine:
    """One turbine, with the curve keys and gains of `plant`; its count and shear are left out."""
    plant = plant or PlantConfig()
    turbine = _find(str(name_or_path), plant)
    if plant.air_density_kg_m3:
        factor = density_factor(plant.air_density_kg_m3, turbine.curve_air_kg_m3)
        turbine = replace(turbine, density_factor=factor)
    keys = ("lookup", "restart_ms", "gain", "time_constant_s", "energy_gain")
    turbine = replace(turbine, **_given({key: getattr(plant, key) for key in keys}))
    check_speeds(turbine, str(name_or_path))
    doubts = _doubts_about_size(turbine, Path(name_or_path))
    return replace(turbine, warnings=(*turbine.warnings, *doubts))


def _doubts_about_size(turbine: Turbine, path: Path) -> list[str]:
    """Watts under a heading of kW, or the reverse, make a turbine a thousand times off."""
    peak_kw, diameter_m = turbine.curve.rated_kw, turbine.rotor_diameter_m
    problem = f"The turbine in {path.name} peaks at {peak_kw:,.10g} kW"
    is_toml = path.suffix.lower() == ".toml"
    remedy = (
        "Its power_kw must be in kW." if is_toml else 'Check plant.curve_unit: "W", "kW" or "MW".'
    )
    if not _SMALLEST_KW <= peak_kw <= LARGEST_TURBINE_KW:
        return [f"{problem}, which is no single turbine's size. {remedy}"]
    if diameter_m and not _W_M2[0] <= 4000 * peak_kw / (np.pi * diameter_m**2) <= _W_M2[1]:
        return [f"{problem}, which does not fit its rotor of {diameter_m:g} m. {remedy}"]
    return []


def _find(name: str, plant: PlantConfig) -> Turbine:
    if name in _BUILT_IN:
        return replace(_BUILT_IN[name], input_hash=hashlib.sha256(name.encode()).hexdigest())
    path = Path(name)
    if not path.is_file():
        raise InputError(
            f"The turbine {path.name!r} is not built in, and there is no file {path}. Name a "
            f"power-curve file, or one of: {', '.join(BUILT_IN_TURBINES)}."
        )
    if path.suffix.lower() == ".toml":
        return _from_turbine_file(path)
    return _from_curve_file(read_curve(path, plant.curve_unit, plant.air_density_kg_m3))


def _from_curve_file(file: PowerCurve) -> Turbine:
    curve = TableCurve.with_steps(file.speed_ms, file.power_kw)
    # A stated speed matters only if it lies inside the table.
    cut_out_ms = curve.cut_out_ms
    if file.cut_out_ms and file.cut_out_ms < curve.top_ms:
        cut_out_ms = file.cut_out_ms
    waits = curve.cut_in_ms < (file.restart_ms or 0) < min(curve.top_ms, cut_out_ms)
    return turbine_with(
        curve,
        cut_out_ms=cut_out_ms,
        restart_ms=file.restart_ms if waits else None,
        rotor_diameter_m=file.rotor_diameter_m,
        curve_air_kg_m3=file.air_density_kg_m3,
        input_hash=file.input_hash,
        warnings=file.warnings,
    )


def _from_turbine_file(path: Path) -> Turbine:
    file = read_turbine_file(path)
    return turbine_with(
        TableCurve(np.array(file.speed_ms), np.array(file.power_kw)),
        curve_air_kg_m3=file.air_density_kg_m3,
        input_hash=hashlib.sha256(path.read_bytes()).hexdigest(),
        **file.model_dump(exclude={"format_version", "speed_ms", "power_kw", "air_density_kg_m3"}),
    )


def check_speeds(turbine: TurbineModel, name: str) -> None:
    """Refuse cut-in, cut-out and restart speeds that contradict each other or the curve."""
    if turbine.cut_in_ms >= turbine.cut_out_ms:
        raise InputError(f"{name}: cut_in_ms is not below cut_out_ms. Correct one of them.")
    if turbine.cut_out_ms > turbine.curve.cut_out_ms:
        raise InputError(
            f"{name}: cut_out_ms is {turbine.cut_out_ms:g}, but the curve gives no power from "
            f"{turbine.curve.cut_out_ms:g} m/s. Extend speed_ms and power_kw to the cut-out."
        )
    restart_ms = turbine.restart_ms
    if restart_ms is not None and not turbine.cut_in_ms < restart_ms <= turbine.cut_out_ms:
        raise InputError(
            f"restart_ms is {restart_ms:g} m/s, but {Path(name).name} runs from "
            f"{turbine.cut_in_ms:g} to {turbine.cut_out_ms:g} m/s. Give a speed between the two."
        )
