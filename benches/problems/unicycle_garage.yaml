# Its actions are accelerations.
name: unicycle into a garage
environment:
  min: [0, 0]
  max: [4, 3]
  obstacles:
    - {type: box, center: [2.5, 2.5], size: [0.2, 1]}
    - {type: box, center: [3.5, 2.5], size: [0.2, 1]}
robots:
  - type: unicycle2_v0
    start: [0.6, 0.8, 0, 0, 0]
    goal: [3, 2.5, 1.5708, 0, 0]
