// No frame in the register array is overwritten while it is in use, whenever frames are offered
// and whenever reset comes. The writes come from the real admission logic. The reference is a
// plain shift register that remembers every cycle.
module register_array_proof #(
    parameter integer PERIOD = 4,
    parameter integer DELAY  = 10
) (
    input wire clk_i, rst_i, valid_i, left_i,
    input wire [1:0] frame_i
);
  localparam integer SPAN = PERIOD + DELAY;

  wire write, arrived;
  wire [1:0] newest, delayed;
  reedbed_admission #(.PERIOD(PERIOD)) u_admission (
      .clk_i, .rst_i, .valid_i, .ready_o(), .entered_o(write), .left_i
  );
  reedbed_register_array #(.WIDTH(2), .PERIOD(PERIOD), .DELAY(DELAY)) dut (
      .clk_i, .rst_i, .write_i(write), .frame_i, .newest_o(newest), .delayed_o(delayed),
      .arrived_o(arrived)
  );

  reg started_q = 1'b0;
  reg [SPAN-1:0] wrote_q;  // bit k: a frame was written k+1 cycles ago
  reg [2*SPAN-1:0] frames_q;
  always @(posedge clk_i) begin
    started_q <= 1'b1;
    wrote_q   <= rst_i ? 0 : {wrote_q, write};
    frames_q  <= {frames_q, frame_i};
  end

  integer k;
  always @*
    if (!started_q) assume (rst_i);
    else begin
      assert (arrived == wrote_q[DELAY]);
      for (k = 0; k < PERIOD; k = k + 1) begin
        if (wrote_q[k]) assert (newest == frames_q[2*k+:2]);
        if (wrote_q[DELAY+k]) assert (delayed == frames_q[2*(DELAY+k)+:2]);
      end
    end
endmodule
