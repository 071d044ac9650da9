name: a car and trailer cross a yard
environment:
  min: [0, 0]
  max: [10, 4]
  margin: 0.05
  obstacles:
    - {type: box, center: [2.6, 1.05], size: [0.8, 2.1]}
    - {type: box, center: [5.4, 3.05], size: [1, 1.9]}
    - {type: sphere, center: [7.8, 0.9], size: [0.7]}
    - {type: sphere, center: [0.7, 3.4], size: [0.4]}
    - {type: box, center: [8.9, 3.7], size: [2.2, 0.6]}
robots:
  - type: car1_v0
    start: [0.8, 0.9, 1.5708, 1.5708]
    goal: [9.5, 2.7, 0, 0]
