"""How a rig's setting becomes a load, and so a nominal stress."""

from collections.abc import Mapping
from dataclasses import dataclass

from testing.rigs.cycle import Cycle, mean_at
from testing.rigs.section import Action, CrossSection, RigError

# What can be set on a rig: each name with its label, and the name of its mean if it has one.
SETTINGS: dict[str, tuple[str, str | None]] = {
    "weight_n": ("Weight", None),
    "moment_nm": ("Moment amplitude", "moment_mean_nm"),
    "force_n": ("Force amplitude", "force_mean_n"),
    "torque_nm": ("Torque amplitude", "torque_mean_nm"),
    "motor_rpm": ("Motor speed", None),
}
MEANS = {mean: f"Mean {name.split('_')[0]}" for name, (_, mean) in SETTINGS.items() if mean}


@dataclass(frozen=True)
class Drive:
    """A rig's load model, with its parameters filled in.

    Load amplitude = gain·setting^power: a force in N, or a moment or torque in N·m.
    `r_ratio` is the one that the mechanism imposes; without it the mean can be set.
    `motor_turns` is per specimen cycle, on a rig whose motor's speed gives the frequency.
    """

    action: Action
    setting: str
    gain: float = 1.0
    power: int = 1
    r_ratio: float | None = None
    motor_turns: float | None = None

    @property
    def mean_setting(self) -> str | None:
        return SETTINGS[self.setting][1] if self.r_ratio is None else None

    def load(self, setting: Mapping[str, float]) -> Cycle:
        if self.setting not in setting or set(setting) - {self.setting, self.mean_setting}:
            label = SETTINGS[self.setting][0].lower()
            raise RigError("setting", f"This machine is set by {label}.")
        amplitude = self.gain * setting[self.setting] ** self.power
        if self.mean_setting:
            return Cycle(amplitude, setting.get(self.mean_setting))
        return Cycle(amplitude, mean_at(amplitude, self.r_ratio))

    def stress(self, setting: Mapping[str, float], section: CrossSection) -> Cycle:
        load, per_mpa = self.load(setting), section.load_per_mpa(self.action)
        return Cycle(load.amplitude / per_mpa, None if load.mean is None else load.mean / per_mpa)

    def setting_for(self, stress: Cycle, section: CrossSection) -> dict[str, float]:
        per_mpa = section.load_per_mpa(self.action)
        setting = {self.setting: (stress.amplitude * per_mpa / self.gain) ** (1 / self.power)}
        if self.mean_setting and stress.mean:
            setting[self.mean_setting] = stress.mean * per_mpa
        return setting

    def frequency_hz(self, setting: Mapping[str, float]) -> float | None:
        if self.motor_turns and "motor_rpm" in setting:
            return setting["motor_rpm"] / self.motor_turns / 60
        return None
