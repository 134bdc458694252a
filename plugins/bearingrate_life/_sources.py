"""The publications that the life rules come from."""

CROSSED = "the crossed roller catalogues of IKO and THK"
ISO_76 = "ISO 76, from GOST 18854"
ISO_281 = "ISO 281:2007, from GOST 18855-2013"
ISO_R_281 = "ISO/R 281:1962"
LECTURE = "the lecture Rolling Element Bearings"
SKF = "SKF, Rolling Bearings"
TATA = "Tata, Ball Bearing Design and Applications (2011)"
