// The leading zeros of 16 bits, from two ranks of priority encoders.
module first_one_detector(input [15:0] bits, output [4:0] zeros);
  function [1:0] first_of(input [3:0] four);
    first_of = four[3] ? 0 : four[2] ? 1 : four[1] ? 2 : 3;
  endfunction

  wire [3:0] groups = {|bits[15:12], |bits[11:8], |bits[7:4], |bits[3:0]};
  wire [1:0] group = first_of(groups);
  wire [1:0] inner = first_of(bits[15 - 4 * group -: 4]);
  assign zeros = groups == 0 ? 5'd16 : {1'b0, group, inner};
endmodule
