# Its actions are a thrust and three torques.
name: quadrotor past a balloon
environment:
  min: [0, 0, 0]
  max: [4, 4, 3]
  obstacles:
    - {type: sphere, center: [2, 2, 1.4], size: [0.6]}
robots:
  - type: quad3d_omplapp
    start: [0.7, 0.7, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
    goal: [3.3, 3.3, 2, 0, 0, 0.7071, 0.7071, 0, 0, 0, 0, 0, 0]
