# It cannot stop, and turns right only half as fast as left.
name: unicycle with a bent rudder
environment:
  min: [0, 0]
  max: [6, 5]
  obstacles:
    - {type: sphere, center: [3, 2], size: [0.6]}
robots:
  - type: unicycle1_v2
    start: [0.6, 2, 0]
    goal: [5.3, 2.6, 0.8]
