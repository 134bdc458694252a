"""Published bearings and a textbook gearbox, which several tests work out."""

import bearingrate
from bearingrate import Bearing, Rating, Spec

B6305 = {"elements_per_row": 7, "element_diameter": "11.5 mm", "pitch_diameter": "43.5 mm"}
B209 = {"elements_per_row": 9, "element_diameter": "12.7 mm", "pitch_diameter": "65 mm"}
B209 |= {"inner_groove_ratio": 0.52, "outer_groove_ratio": 0.52}
N209 = {"elements_per_row": 14, "element_diameter": "10 mm", "pitch_diameter": "65 mm"}
N209 |= {"roller_length": "9.6 mm"}
STIFFER = {"iso16281.E": "210000 MPa"}
GEARBOX = """specs = ["lecture-tapered"]
speed = "700 rpm"
support = [
    { name = "A", bearing = "T1.5", position = "0 in", takes = "backward" },
    { name = "B", bearing = "T1.5", position = "10 in", takes = "forward" },
]

[[gear]]
kind = "helical"
position = "4 in"
power = "50 hp"
pitch_diameter = "5 in"
pressure_angle = "20 deg"
helix_angle = "15 deg"
thrust = "forward"
"""


def reference(type, rating, fields, radial=0, axial=0, **more):
    bearing = Bearing(id="b", type=type, rating=Rating(f"{rating} N", "iso"), **fields)
    loads = {"radial": f"{radial} N", "axial": f"{axial} N"}
    return bearingrate.life(Spec(bearings=[bearing]), models="iso16281", **loads, **more).shortest
