// The input buffer and the barrel shifter.
module shifter(
  input clk, rst,
  input [31:0] word, input word_ok, output reg [26:0] address,
  input seek, input [31:0] target,
  input [5:0] consume,
  output ready, output [31:0] window, output [4:0] zeros,
  output [31:0] position
);
  reg [31:0] r2, r1;
  reg [4:0] shift_count;
  reg [1:0] forward;

  wire [63:0] shifted = {r2, r1} << shift_count;
  wire [5:0] sum = shift_count + consume;
  assign ready = forward == 2;
  assign window = shifted[63:32];
  assign position = 32 * (address - forward) + shift_count;
  first_one_detector detector(window[31:16], zeros);

  always @(posedge clk)
    if (rst) {address, r2, r1, shift_count, forward} <= 0;
    else if (seek) {address, shift_count, forward} <= {target, 2'd0};
    else if (ready) begin
      shift_count <= sum[4:0];
      if (sum[5]) forward <= 1;
    end else if (word_ok) begin
      {r2, r1} <= {r1, word};
      forward <= forward + 1;
      address <= address + 1;
    end
endmodule
