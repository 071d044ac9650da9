# A point mass crosses a field. It may reach the goal at any speed.
name: two obstacles
environment:
  min: [0, 0]
  max: [10, 10]
  margin: 0.1
  obstacles:
    - {type: sphere, center: [4, 4.5], size: [1.2]}
    - {type: box, center: [7, 6], size: [1, 3]}
robots:
  - type: double_integrator
    start: [1, 1, 0, 0]
    goal: [9, 9, 0, 0]
    goal_weights: [1, 1, 0, 0]
    goal_tolerance: 0.5
