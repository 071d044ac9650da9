environment:
  min: [500000.0, 5400000.0]
  max: [500006.0, 5400004.0]
  obstacles:
  - type: box
    center: [500003.0, 5400001.0]
    size: [0.4, 3]
robots:
- type: unicycle1_v0
  start: [500001.0, 5400001.0, 0]
  goal: [500005.0, 5400001.0, 0]
