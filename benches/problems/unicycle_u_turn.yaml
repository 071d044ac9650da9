# It cannot stop or reverse.
name: unicycle U-turn
environment:
  min: [0, 0]
  max: [5, 4]
  obstacles:
    - {type: box, center: [1.25, 2], size: [2.5, 0.3]}
robots:
  - type: unicycle1_v1
    start: [0.8, 1, 0]
    goal: [0.8, 3, 3.14159]
