# After mpirun -np 2 ./parallel: gnuplot solution.gp
set terminal pngcairo size 720,420
set output 'solution.png'
set xlabel 'x'
set ylabel 'y'
set zlabel 'u_h' noenhanced
set view 25,20
set ztics 0.6
set xyplane 0
set hidden3d offset 0
splot for [rank=0:1] 'solution.'.rank.'.gnuplot' with lines title 'process '.rank
