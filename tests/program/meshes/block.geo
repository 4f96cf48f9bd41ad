// Two unit cubes, with the groups of wall.geo.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1};
BooleanFragments{Volume{1, 2}; Delete;}{}
Transfinite Curve{:} = 2; Transfinite Surface{:}; Transfinite Volume{:};
Physical Volume("wood", 1) = {1}; Physical Volume("stone", 2) = {2};
Physical Surface("inside", 1) = {1}; Physical Surface("outside", 2) = {7};
Physical Surface("edges", 3) = {3:6, 8:11};
