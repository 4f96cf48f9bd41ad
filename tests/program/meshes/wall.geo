// Two unit squares. One surface and one line are reversed, and the interface has a group.
Point(1) = {0, 0, 0, 1}; Point(2) = {1, 0, 0, 1}; Point(3) = {2, 0, 0, 1};
Point(4) = {0, 1, 0, 1}; Point(5) = {1, 1, 0, 1}; Point(6) = {2, 1, 0, 1};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 5}; Line(4) = {5, 6};
Line(5) = {1, 4}; Line(6) = {2, 5}; Line(7) = {3, 6};
Curve Loop(1) = {1, 6, -3, -5}; Plane Surface(1) = {1};
Curve Loop(2) = {6, 4, -7, -2}; Plane Surface(2) = {2};
Physical Surface("wood", 1) = {-1}; Physical Surface("stone", 2) = {2};
Physical Curve("inside", 1) = {-5}; Physical Curve("outside", 2) = {7};
Physical Curve("edges", 3) = {1:4}; Physical Curve("joint", 4) = {6};
