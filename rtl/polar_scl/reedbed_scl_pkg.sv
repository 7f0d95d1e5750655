// SPDX-License-Identifier: MIT OR Apache-2.0
// The steps that the list decoder takes for a frame, worked out from the frozen set when the design
// is elaborated. Read this file first.
package reedbed_scl_pkg;
  // The special nodes, by which of their inputs are frozen: all, all but the last, only the first, none.
  // These are no enums, because Yosys cannot use one in a function that gives a parameter.
  localparam [1:0] RATE_0 = 0, REPETITION = 1, SINGLE_PARITY_CHECK = 2, RATE_1 = 3;

  // The operations
  localparam [1:0] DESCEND = 0;  // compute a node's LLRs from its parent's
  localparam [1:0] DECIDE = 1;  // take a special node's hard decisions
  localparam [1:0] PARITY = 2;  // make their parity even, by flipping the least reliable
  localparam [1:0] FORK = 3;  // try each path with and without one more flip, and keep the best

  // A step is {operation, kind, level, start}, for the node of 2^level inputs from input `start`.
  // With DESCEND, the kind is RATE_0 if the node before was one: its penalty is added meanwhile.
  localparam integer STEP_BITS = 16;
  localparam integer MOST_STEPS = 512;

  // verilator coverage_off
  // Step s is at bit s*STEP_BITS, and the number of steps is in the top 32 bits. Not every tool
  // allows recursion, so this goes along the inputs, and down to the special node that starts at each.
  function automatic [STEP_BITS*MOST_STEPS+31:0] schedule(
      input [127:0] unfrozen, input integer m, input integer node_level, input integer most_forks);
    logic [127:0] inputs, all;
    logic [1:0] kind, earlier_kind, operation;
    logic is_special;
    integer steps, start, next, level, forks, decisions, s;
    begin
      schedule = 0;
      steps = 0;
      next = 0;
      earlier_kind = RATE_1;
      for (start = 0; start < 1 << m; start++)
        for (level = m - 1; level >= 0; level--)
          if (start == next && start % (1 << level) == 0) begin
            all = (128'b1 << (1 << level)) - 1;
            inputs = unfrozen >> start & all;
            // Before the first input that is not frozen, all paths would get the same penalty.
            if (unfrozen << (128 - start - (1 << level)) == 0) next = start + (1 << level);
            // The root's children are not stored, so they take no step.
            else if (level < m - 1) begin
              schedule[steps*STEP_BITS+:STEP_BITS] = {DESCEND, earlier_kind, 4'(level), 8'(start)};
              steps = steps + 1;
              earlier_kind = RATE_1;

              is_special = level <= node_level;
              kind = RATE_0;
              forks = 0;
              decisions = 1;
              if (inputs == 0) decisions = 0;
              else if (inputs == all) begin
                kind  = RATE_1;
                forks = 1 << level;
              end else if (inputs == (all ^ all >> 1)) begin
                kind  = REPETITION;
                forks = 1;
              end else if (inputs == all - 1) begin
                kind      = SINGLE_PARITY_CHECK;
                forks     = (1 << level) - 1;
                decisions = 2;
              end else is_special = 1'b0;

              if (is_special) begin
                if (forks > most_forks) forks = most_forks;
                for (s = 0; s < decisions + forks; s++) begin
                  operation = s == 0 ? DECIDE : s < decisions ? PARITY : FORK;
                  schedule[steps*STEP_BITS+:STEP_BITS] = {operation, kind, 4'(level), 8'(start)};
                  steps = steps + 1;
                end
                earlier_kind = kind;
                next = start + (1 << level);
              end
            end
          end
      schedule[STEP_BITS*MOST_STEPS+:32] = steps;
    end
  endfunction
  // verilator coverage_on
endpackage
