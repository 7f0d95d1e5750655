// Each line that ends in a comment must give a warning with that word, and no other line may.
module hazards (
    input clk,
    input [0:2] select,
    input signed [3:0] llrs[2:1],
    input struct packed {logic [1:0] a; logic b;} [1:0] pairs,
    output logic [3:0] floating, unknown, held, stale, never, kept_q,
    output matched
);
  always @* begin
    case (select)
      0: floating = llrs[1];
      default: floating = 'z;
    endcase
  end
  assign unknown = select[0] ? llrs[2] : 4'bx;
  always @* if (select[1]) held = llrs[1];  // LATCH
  always @(select) stale = pairs[1] + select;  // lacks pairs
  always @* never = 4'd1;  // ALWNEVER
  always @(posedge clk) kept_q <= llrs[2];
  assign matched = select ==? 3'b1zx;
endmodule
