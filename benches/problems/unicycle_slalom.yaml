name: unicycle slalom
environment:
  min: [0, 0]
  max: [7, 3]
  obstacles:
    - {type: box, center: [1.8, 0.9], size: [0.4, 1.8]}
    - {type: box, center: [3.6, 2.1], size: [0.4, 1.8]}
    - {type: sphere, center: [5.3, 0.9], size: [0.6]}
robots:
  - type: unicycle1_v0
    start: [0.6, 0.6, 1.57]
    goal: [6.5, 0.7, -1.57]
