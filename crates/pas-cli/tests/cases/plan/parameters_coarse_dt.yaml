environment:
  min: [0, 0]
  max: [10, 10]
  margin: 0.1
  obstacles:
  - type: sphere
    center: [5, 5]
    size: [2]
  - type: box
    center: [7, 8]
    size: [0.5, 4]
robots:
- type: double_integrator
  start: [1, 1, 0, 0]
  goal: [9, 9, 0, 0]
  parameters: {dt: 1}
