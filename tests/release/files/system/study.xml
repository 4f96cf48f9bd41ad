<?xml version="1.0" encoding="utf-8"?>
<ParameterHandler>
  <Problem>
    <Unknowns><value>a, b</value></Unknowns>
    <Diffusion><value>2, 1; 1, 2</value></Diffusion>
    <Production><value>a*b; -a*b</value></Production>
    <Exact_20solution><value>exp(-t)*sin(x); cos(x - t)</value></Exact_20solution>
    <Source><value>manufactured</value></Source>
  </Problem>
  <Mesh><Cells><value>4, 8</value></Cells></Mesh>
  <Discretization>
    <Degrees><value>2</value></Degrees>
    <Flux_20weight><value>0.8</value></Flux_20weight>
  </Discretization>
  <Time>
    <Method><value>crank-nicolson</value></Method>
    <Step><value>1/20</value></Step>
  </Time>
  <Output><Measures><value>l2, max, filtered_l2, estimate</value></Measures></Output>
</ParameterHandler>
