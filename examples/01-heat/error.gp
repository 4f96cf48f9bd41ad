# After ./heat: gnuplot error.gp
set terminal svg size 720,360 background 'white'
set output 'error.svg'
set xlabel 'x'
set ylabel 'u - u_h' noenhanced
set xrange [0:2*pi]
set xzeroaxis
plot 'solution.gnuplot' using 1:(exp(-0.1)*sin($1) - $2) with lines linewidth 2 notitle
