environment:
  min: [0, 0]
  max: [4, 4]
  obstacles: []
robots:
- type: unicycle1_v0
  start: [3, 2, 631.3185307179587]
  goal: [1, 2, -128.66370614359172]
