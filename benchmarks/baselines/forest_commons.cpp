// Bravo's (2009) base and institution models, in the default reading, written plainly: every round visits
// every patch. Wrapping is looked up, not divided out, and nothing is allocated inside the loops.
//
// Usage: forest_commons base|institution MAX_BIOMASS FIRST_SEED RUNS
// Prints a line a run: CPU seconds, then the means over the last 100 periods of the payoff, the green
// share, the biomass share, the belief, and the threshold and the rule as shares of the maximum biomass.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <random>
#include <string>
#include <vector>

constexpr int SIZE = 50, AGENTS = 100, PERIODS = 2000, ROUNDS = 10, RADIUS = 2, LATE_PERIODS = 100;
constexpr int MAX_STEP = 9, VOTES_NEEDED = 67;
constexpr double COST = 1, GROWTH = 0.5, REGROWTH = 0.05, MUTATION = 0.01, TOLERANCE = 1.0 / 3;

struct Agent {
    int row, column;
    double belief, threshold = 0, payoff = 0, previous_payoff = 0;
    bool revised = false;
};

class Commons {
  public:
    Commons(bool has_institution, double max_biomass, unsigned seed)
        : has_institution(has_institution), max_biomass(max_biomass), engine(seed) {
        for (int i = 0; i < SIZE + 2 * RADIUS; i++) wrapped[i] = (i - RADIUS + SIZE) % SIZE;
        int top = std::lround(max_biomass / GROWTH), lowest = (top + 1) / 2;
        for (auto& row : biomass)
            for (double& patch : row) {
                patch = GROWTH * (lowest + below(top - lowest + 1));
                initial_biomass += patch;
            }
        for (int i = 0; i < AGENTS; i++) agents.push_back({below(SIZE), below(SIZE), fresh_belief(engine)});
    }

    std::array<double, 6> run() {
        std::array<double, 6> late{};
        for (int period = 0; period < PERIODS; period++) {
            for (int round = 0; round < ROUNDS; round++) {
                grow();
                for (Agent& agent : agents) log_or_move(agent);
            }
            double green = 0, total = 0;
            for (auto& row : biomass)
                for (double patch : row) green += patch > 0, total += patch;
            if (period >= PERIODS - LATE_PERIODS) {
                double now[] = {mean(&Agent::payoff), green / (SIZE * SIZE), total / initial_biomass,
                                mean(&Agent::belief), mean(&Agent::threshold) / max_biomass, rule / max_biomass};
                for (int i = 0; i < 6; i++) late[i] += now[i] / LATE_PERIODS;
            }
            for (Agent& agent : agents) revise(agent, total / initial_biomass);
            if (has_institution) vote();
            replace_worst();
            for (Agent& agent : agents) agent.previous_payoff = agent.payoff, agent.payoff = 0;
        }
        return late;
    }

  private:
    bool has_institution;
    double max_biomass, initial_biomass = 0, rule = 0;
    double biomass[SIZE][SIZE];
    int wrapped[SIZE + 2 * RADIUS];
    std::vector<Agent> agents;
    std::mt19937_64 engine;
    std::normal_distribution<double> fresh_belief{0.5, 0.25};

    double uniform() { return (engine() >> 11) * 0x1p-53; }
    int below(int count) { return int(uniform() * count); }
    int wrap(int index) const { return wrapped[index + RADIUS]; }

    double mean(double Agent::*field) const {
        double sum = 0;
        for (const Agent& agent : agents) sum += agent.*field;
        return sum / AGENTS;
    }

    void grow() {
        for (int row = 0; row < SIZE; row++) {
            double *above = biomass[wrap(row - 1)], *here = biomass[row], *under = biomass[wrap(row + 1)];
            for (int column = 0; column < SIZE; column++) {
                if (here[column] > 0) {
                    here[column] = std::min(here[column] + GROWTH, max_biomass);
                    continue;
                }
                int left = wrap(column - 1), right = wrap(column + 1);
                int green = (above[left] > 0) + (above[column] > 0) + (above[right] > 0) + (here[left] > 0) +
                            (here[right] > 0) + (under[left] > 0) + (under[column] > 0) + (under[right] > 0);
                if (uniform() < REGROWTH / 9 * (green + 1)) here[column] = GROWTH;
            }
        }
    }

    void log_or_move(Agent& agent) {
        double threshold = has_institution ? rule : agent.threshold;
        double& patch = biomass[agent.row][agent.column];
        agent.payoff -= COST;
        if (patch > threshold) {
            agent.payoff += patch;
            patch = 0;
            return;
        }
        constexpr int WIDTH = 2 * RADIUS + 1;
        int loggable[WIDTH * WIDTH], count = 0;
        for (int down = 0; down < WIDTH; down++)
            for (int across = 0; across < WIDTH; across++)
                if (biomass[wrap(agent.row + down - RADIUS)][wrap(agent.column + across - RADIUS)] > threshold)
                    loggable[count++] = down * WIDTH + across;
        int target = count ? loggable[below(count)] : below(WIDTH * WIDTH);
        agent.row = wrap(agent.row + target / WIDTH - RADIUS);
        agent.column = wrap(agent.column + target % WIDTH - RADIUS);
    }

    void revise(Agent& agent, double biomass_share) {
        double fall = agent.previous_payoff - agent.payoff;
        agent.revised = fall > 0 && uniform() < fall / (std::abs(agent.payoff) + std::abs(agent.previous_payoff));
        if (!agent.revised) return;
        int step = below(MAX_STEP + 1);
        if (biomass_share > agent.belief) agent.threshold -= step;
        if (biomass_share < agent.belief) agent.threshold += step;
        agent.threshold = std::clamp(agent.threshold, 0.0, max_biomass + 1);
    }

    void vote() {
        int unsatisfied = 0;
        for (const Agent& agent : agents)
            unsatisfied += agent.revised || std::abs(rule - agent.threshold) > TOLERANCE * max_biomass;
        if (unsatisfied >= VOTES_NEEDED) rule = mean(&Agent::threshold);
    }

    Agent& extreme(double sign) {
        int tied[AGENTS], count = 0;
        double highest = -INFINITY;
        for (int i = 0; i < AGENTS; i++) {
            double score = sign * agents[i].payoff;
            if (score > highest) highest = score, count = 0;
            if (score == highest) tied[count++] = i;
        }
        return agents[tied[below(count)]];
    }

    void replace_worst() {
        Agent entrant = extreme(1);
        if (uniform() < MUTATION) entrant.belief = fresh_belief(engine);
        entrant.row = below(SIZE);
        entrant.column = below(SIZE);
        extreme(-1) = entrant;
    }
};

int main(int count, char** words) {
    if (count != 5) {
        std::fputs("Usage: forest_commons base|institution MAX_BIOMASS FIRST_SEED RUNS\n", stderr);
        return 2;
    }
    bool has_institution = std::string(words[1]) == "institution";
    for (int run = 0; run < std::atoi(words[4]); run++) {
        std::clock_t started = std::clock();
        auto late = Commons(has_institution, std::atof(words[2]), std::atoi(words[3]) + run).run();
        std::printf("%.6f", double(std::clock() - started) / CLOCKS_PER_SEC);
        for (double value : late) std::printf(" %.9g", value);
        std::puts("");
    }
}
