// OMPL's control planners on the paper's two systems, under the same rules as PAS: Euler steps, the
// same bounds, margin and goal, and clearance on the straight piece between steps.
//
// usage: peer (rrt | est | kpiece) SECONDS SEED < cases
// A case is "discs COUNT x y ..." or "cartpole HALF_TRACK". Each prints one line:
// "solved milliseconds duration length", where length is the distance that the point or cart travels.
#include <ompl/base/spaces/RealVectorStateProjections.h>
#include <ompl/base/goals/GoalSampleableRegion.h>
#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/control/SimpleSetup.h>
#include <ompl/control/planners/est/EST.h>
#include <ompl/control/planners/kpiece/KPIECE1.h>
#include <ompl/control/planners/rrt/RRT.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <iostream>

namespace ob = ompl::base;
namespace oc = ompl::control;
using Values = std::vector<double>;

static double* at(const ob::State* state) { return state->as<ob::RealVectorStateSpace::StateType>()->values; }

// Four states, two of them velocities, and what OMPL must be told about them.
struct System {
  Values low, high, start, goal, goal_weights, squared_metric, cell_sizes;
  std::vector<unsigned> projection;
  unsigned controls, positions, longest_hold;
  double max_control, dt, goal_tolerance;
  int angle = -1;
  std::vector<std::array<double, 2>> discs;
};

static System double_integrator(std::istream& input) {
  System system;
  size_t count = 0;
  input >> count;
  system.discs.resize(count);
  for (auto& disc : system.discs) input >> disc[0] >> disc[1];
  system.low = {0, 0, -5, -5}, system.high = {10, 10, 5, 5};
  system.start = {1, 1, 0, 0}, system.goal = {9, 9, 0, 0};
  system.goal_weights = {1, 1, 0, 0}, system.goal_tolerance = .5;
  system.squared_metric = {1, 1, .1, .1};
  system.projection = {0, 1}, system.cell_sizes = {.5, .5};
  system.controls = system.positions = 2, system.max_control = 5;
  system.dt = .1, system.longest_hold = 10;
  return system;
}

static System cartpole(std::istream& input) {
  System system;
  double track = 0;
  input >> track;
  system.low = {-track, -M_PI, -10, -20}, system.high = {track, M_PI, 10, 20};
  system.start = {0, M_PI, 0, 0}, system.goal = {0, 0, 0, 0};
  system.goal_weights = {0, 1, 1, 1}, system.goal_tolerance = .1;
  // The cart's place counts for the same share of the metric on a track of any length.
  system.squared_metric = {.9 / (track * track), 1, .2, .1};
  system.projection = {1, 3}, system.cell_sizes = {.3, 1};
  system.controls = system.positions = 1, system.max_control = 10;
  system.dt = .015, system.longest_hold = 20, system.angle = 1;
  return system;
}

static void step(const System& system, const double* x, const double* u, double* next) {
  double rate[4] = {x[2], x[3], u[0], system.controls > 1 ? u[1] : 0};
  if (system.angle >= 0) {
    const double sin = std::sin(x[1]), cos = std::cos(x[1]);
    rate[2] = (u[0] + .1 * sin * (.5 * x[3] * x[3] - 9.81 * cos)) / (1 + .1 * sin * sin);
    rate[3] = (9.81 * sin - cos * rate[2]) / .5;
  }
  for (int i = 0; i < 4; i++) next[i] = x[i] + system.dt * rate[i];
  if (system.angle >= 0) next[1] = std::remainder(next[1], 2 * M_PI);
}

// Checks the straight piece from a state to the next, which an Euler step fixes in advance.
static bool is_clear(const System& system, const double* x) {
  constexpr double reach = .6 + .1;  // radius and margin
  const double dx = system.dt * x[2], dy = system.dt * x[3], length = dx * dx + dy * dy + 1e-18;
  for (const auto& disc : system.discs) {
    const double px = disc[0] - x[0], py = disc[1] - x[1], t = std::clamp((px * dx + py * dy) / length, 0., 1.);
    if ((px - t * dx) * (px - t * dx) + (py - t * dy) * (py - t * dy) < reach * reach) return false;
  }
  return true;
}

static double weighted(const System& system, const Values& squared_weights, const double* a, const double* b) {
  double gap[4], sum = 0;
  for (int i = 0; i < 4; i++) gap[i] = a[i] - b[i];
  if (system.angle >= 0) gap[1] = std::remainder(gap[1], 2 * M_PI);
  for (int i = 0; i < 4; i++) sum += squared_weights[i] * gap[i] * gap[i];
  return std::sqrt(sum);
}

struct Space : ob::RealVectorStateSpace {
  const System& system;
  explicit Space(const System& s) : RealVectorStateSpace(4), system(s) {}
  double distance(const ob::State* a, const ob::State* b) const override {
    return weighted(system, system.squared_metric, at(a), at(b));
  }
};

struct Goal : ob::GoalSampleableRegion {
  const System& system;
  Goal(const ob::SpaceInformationPtr& info, const System& s) : GoalSampleableRegion(info), system(s) {
    setThreshold(s.goal_tolerance);
  }
  double distanceGoal(const ob::State* state) const override {
    return weighted(system, system.goal_weights, at(state), system.goal.data());
  }
  void sampleGoal(ob::State* state) const override { std::copy_n(system.goal.begin(), 4, at(state)); }
  unsigned maxSampleCount() const override { return 1; }
};

static oc::SimpleSetupPtr set_up(const System& system, const std::string& planner) {
  auto space = std::make_shared<Space>(system);
  ob::RealVectorBounds bounds(4), control_bounds(system.controls);
  bounds.low = system.low, bounds.high = system.high;
  space->setBounds(bounds);
  space->registerDefaultProjection(
      std::make_shared<ob::RealVectorOrthogonalProjectionEvaluator>(space, system.cell_sizes, system.projection));
  auto controls = std::make_shared<oc::RealVectorControlSpace>(space, system.controls);
  control_bounds.setLow(-system.max_control), control_bounds.setHigh(system.max_control);
  controls->setBounds(control_bounds);

  auto setup = std::make_shared<oc::SimpleSetup>(controls);
  const auto& info = setup->getSpaceInformation();
  setup->setStateValidityChecker(
      [&system, space](const ob::State* state) { return space->satisfiesBounds(state) && is_clear(system, at(state)); });
  setup->setStatePropagator([&system](const ob::State* from, const oc::Control* control, double, ob::State* to) {
    step(system, at(from), control->as<oc::RealVectorControlSpace::ControlType>()->values, at(to));
  });
  info->setPropagationStepSize(system.dt);
  info->setMinMaxControlDuration(1, system.longest_hold);
  ob::ScopedState<> start(space);
  start = system.start;
  setup->setStartState(start);
  setup->setGoal(std::make_shared<Goal>(info, system));
  if (planner == "rrt") setup->setPlanner(std::make_shared<oc::RRT>(info));
  if (planner == "est") setup->setPlanner(std::make_shared<oc::EST>(info));
  if (planner == "kpiece") setup->setPlanner(std::make_shared<oc::KPIECE1>(info));
  setup->setup();
  return setup;
}

static double travelled(const System& system, oc::PathControl& path) {
  path.interpolate();
  double length = 0;
  for (size_t k = 1; k < path.getStateCount(); k++) {
    const double *a = at(path.getState(k - 1)), *b = at(path.getState(k));
    length += std::hypot(b[0] - a[0], system.positions > 1 ? b[1] - a[1] : 0);
  }
  return length;
}

int main(int argc, char** argv) {
  const std::string planner = argc == 4 ? argv[1] : "";
  if (planner != "rrt" && planner != "est" && planner != "kpiece") {
    std::cerr << "usage: peer (rrt | est | kpiece) SECONDS SEED < cases\n";
    return 2;
  }
  ompl::msg::noOutputHandler();
  ompl::RNG::setSeed(std::stoul(argv[3]) + 1);  // OMPL refuses the seed 0
  for (std::string kind; std::cin >> kind;) {
    const System system = kind == "discs" ? double_integrator(std::cin) : cartpole(std::cin);
    const auto setup = set_up(system, planner);
    const auto began = std::chrono::steady_clock::now();
    const auto status = setup->solve(ob::timedPlannerTerminationCondition(std::stod(argv[2])));
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - began;
    const bool solved = status == ob::PlannerStatus::EXACT_SOLUTION;
    const double duration = solved ? setup->getSolutionPath().length() : 0;
    const double length = solved ? travelled(system, setup->getSolutionPath()) : 0;
    std::cout << solved << ' ' << time.count() << ' ' << duration << ' ' << length << std::endl;
  }
}
