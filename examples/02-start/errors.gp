# After ./start > table: gnuplot errors.gp
set terminal svg size 720,400 background 'white'
set output 'errors.svg'
set logscale xy
set format xy '10^{%T}'
set xlabel 'time t'
set ylabel 'q_interpolant' noenhanced
set key autotitle columnheader
plot for [start=2:4] 'table' using 1:start with linespoints linewidth 2 pointtype 2*start
