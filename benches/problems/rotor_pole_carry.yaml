name: planar rotor carrying a pole
environment:
  min: [0, 0]
  max: [5, 4]
  obstacles:
    - {type: sphere, center: [2.5, 0.6], size: [0.5]}
robots:
  - type: quad2dpole_v0
    start: [1, 1.5, 0, 0, 0, 0, 0, 0]
    goal: [4, 1.5, 0, 0, 0, 0, 0, 0]
