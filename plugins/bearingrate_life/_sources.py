"""The publications that the life rules come from."""

ISO_281 = "ISO 281:2007, from GOST 18855-2013"
LECTURE = "the lecture Rolling Element Bearings"
SKF = "SKF, Rolling Bearings"
TATA = "Tata, Ball Bearing Design and Applications (2011)"
