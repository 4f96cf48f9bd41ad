// The ring between the radii 1 and 2.
SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 1}; Circle(2) = {0, 0, 0, 2};
Curve Loop(1) = {2}; Curve Loop(2) = {1}; Plane Surface(1) = {1, 2};
Transfinite Curve{1, 2} = 17;
Physical Surface(1) = {1}; Physical Curve("inside", 1) = {1}; Physical Curve("outside", 2) = {2};
