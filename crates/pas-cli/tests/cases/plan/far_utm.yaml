environment:
  min: [500000.0, 5400000.0]
  max: [500010.0, 5400010.0]
  margin: 0.1
  obstacles:
  - type: sphere
    center: [500005.0, 5400005.0]
    size: [2]
  - type: box
    center: [500007.0, 5400008.0]
    size: [0.5, 4]
robots:
- type: double_integrator
  start: [500001.0, 5400001.0, 0, 0]
  goal: [500009.0, 5400009.0, 0, 0]
