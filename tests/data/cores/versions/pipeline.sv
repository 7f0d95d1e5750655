// Hamming(7,4), with a pipeline of three stages that a loop moves on.
module pipeline (input clk, input rst, input [6:0] rx, output [6:0] cw);
  wire [2:0] s = {^(rx & 7'h1b), ^(rx & 7'h2d), ^(rx & 7'h4e)};
  wire [6:0] e = {s == 1, s == 2, s == 4, s == 7, s == 3, s == 5, s == 6};
  integer i, j;
`ifdef STRUCTS
  typedef struct {logic [6:0] word;} stage_t;
  stage_t pipe[0:2];
  `define WORD(stage) pipe[stage].word
`else
  reg [6:0] pipe[0:2];
  `define WORD(stage) pipe[stage]
`endif
  always @(posedge clk) begin
    `WORD(0) <= rx ^ e;
    for (i = 1; i < 3; i = i + 1) pipe[i] <= pipe[i-1];
  end

  // If Verilator 5.052 unrolls these loops, `copy` is always 0.
  reg [6:0] copy, passing;
  integer k;
  always @*
    for (k = 0; k < 1; k = k + 1) begin
      passing = `WORD(2);
      for (j = 0; j < 1; j = j + 1) begin
        copy = passing;
        passing = 0;
      end
    end
  assign cw = copy;
endmodule
