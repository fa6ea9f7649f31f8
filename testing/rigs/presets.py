"""Published rigs, as the fields of a machine. What a paper leaves unclear is left out."""

from typing import Any

PRESETS: dict[str, dict[str, Any]] = {
    "inertial-torsion": {
        "name": "Inertial torsion rig (Peña Bustos)",
        "kind": "Inertial torsion",
        "weibull_class": "I",
        "load_model": "inertial-torsion",
        "parameters": {
            "inertia_kgm2": 7.907e-3,
            "acceleration_coefficient": 2.4e-4,
            "reduction": 9.89,
            "gear_ratio": 50 / 17,
            "r_ratio": -0.915,
        },
        "speed_min_rpm": 600,
        "speed_max_rpm": 2400,
        "notes": "After Peña Bustos and Álvarez Vargas. The inertia is the steel flywheel's; the "
        "aluminium one has 1.324e-3 kg·m². The motor ramps up in 30 s. Specimens are 5 to 15 mm "
        "at the grips and up to 100 mm long. One sensor counts cycles, and one stops the motor "
        "at fracture. The link lengths are not published.",
    },
    "dead-weight-beam": {
        "name": "Dead-weight rotating-beam rig (Gbasouzor)",
        "kind": "Rotating beam",
        "weibull_class": "II",
        "load_model": "rotating-beam",
        "capacity_moment_nm": 30.4,
        "speed_min_rpm": 1400,
        "speed_max_rpm": 1400,
        "notes": "After Gbasouzor, Okeke and Chima. Weights of 100 to 500 N, a 7.62 mm specimen, "
        "a geared counter and a cut-off switch. The paper gives no clear arm length, and two "
        "counter ratios (140 and 10,000): measure both on your rig.",
    },
    "rbf-200": {
        "name": "RBF 200 (Martins)",
        "kind": "Rotating bending",
        "load_model": "rotating-cantilever",
        "speed_max_rpm": 10_000,
        "notes": "After Martins and others, who used it with a FLIR A320 thermal camera.",
    },
    "instron-100": {
        "name": "Instron 100 kN (Martins)",
        "kind": "Servo-hydraulic",
        "weibull_class": "V",
        "load_model": "axial",
        "capacity_force_n": 100_000,
        "notes": "After Martins and others, who ran it in strain control at 2 Hz.",
    },
}
