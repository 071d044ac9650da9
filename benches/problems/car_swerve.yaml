# A car drives round a parked one, and stops in its own lane again.
environment:
  min: [-3, -6]
  max: [30, 8]
  margin: 0.1
  obstacles:
    - {type: box, center: [13, -1], size: [4.7, 1.9]}
robots:
  - type: ackermann
    start: [0, 0, 0, 0, 0]
    goal: [24, 0, 0, 0, 0]
