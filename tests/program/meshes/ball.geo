// An eighth of the unit ball.
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1, 0, Pi/2, Pi/2};
Mesh.MeshSizeMin = 0.7; Mesh.MeshSizeMax = 0.7;
Physical Volume(1) = {1}; Physical Surface(1) = {1}; Physical Surface(2) = {2:4};
