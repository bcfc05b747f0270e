// ue(v), se(v) and u(n): one cycle, or three for more than 15 leading zeros.
module exp_golomb(
  input clk, rst, start, input [4:0] op, input [4:0] length,
  input ready, input [31:0] window, input [4:0] zeros,
  output reg [5:0] consume,
  output idle, output reg [31:0] value, output reg fault
);
  `include "commands.vh"
  localparam IDLE = 0, CODE = 1, LONG_PREFIX = 2, LONG_SUFFIX = 3;
  reg [1:0] state, next;
  reg [4:0] long_zeros;
  assign idle = state == IDLE;

  always @* begin
    next = IDLE;
    if (idle) consume = 0;
    else if (state == LONG_SUFFIX) consume = long_zeros;
    else if (op == BITS) consume = length;
    else if (zeros == 16) begin
      consume = 16;
      if (state == CODE) next = LONG_PREFIX;
    end else if (state == LONG_PREFIX) begin
      consume = zeros + 1;
      next = LONG_SUFFIX;
    end else consume = 2 * zeros + 1;
  end

  wire [31:0] taken = window >> (32 - consume);
  wire [31:0] code_num = op == BITS ? taken
    : state == LONG_SUFFIX ? (32'd1 << long_zeros) - 1 + taken : taken - 1;

  always @(posedge clk)
    if (rst) state <= IDLE;
    else if (start) {state, value, fault} <= {2'd1, 33'd0};
    else if (!idle && ready) begin
      state <= next;
      long_zeros <= 16 + zeros;
      if (state == LONG_PREFIX) fault <= zeros == 16;
      else if (next == IDLE)
        value <= op == SIGNED ? signed_of(code_num) : code_num;
    end
endmodule
