-- SPDX-License-Identifier: MIT OR Apache-2.0
library ieee;
use ieee.std_logic_1164.all;
use work.cyclic_pkg.all;

-- Corrects one error in a cyclic Hamming code, in two stages: the syndrome, and then a comparison
-- with the syndrome of each position.
entity cyclic_decoder is
  generic (
    CHECKS     : positive := 3;
    POLYNOMIAL : natural  := 2#1011#
  );
  port (
    clk       : in  std_logic;
    rst       : in  std_logic;
    in_valid  : in  std_logic;
    received  : in  std_logic_vector(2**CHECKS - 2 downto 0);
    out_valid : out std_logic;
    corrected : out std_logic_vector(2**CHECKS - 2 downto 0)
  );
end entity;

architecture rtl of cyclic_decoder is
  type syndromes is array (received'range) of std_logic_vector(CHECKS - 1 downto 0);

  function single_errors return syndromes is
    variable word   : std_logic_vector(received'range);
    variable result : syndromes;
  begin
    for position in word'range loop
      word             := (others => '0');
      word(position)   := '1';
      result(position) := remainder(word, POLYNOMIAL, CHECKS);
    end loop;
    return result;
  end function;

  constant OF_POSITION : syndromes := single_errors;

  signal valid    : std_logic;
  signal word     : std_logic_vector(received'range);
  signal syndrome : std_logic_vector(CHECKS - 1 downto 0);
begin
  process (clk)
  begin
    if rising_edge(clk) then
      word      <= received;
      syndrome  <= remainder(received, POLYNOMIAL, CHECKS);
      corrected <= word;
      for position in word'range loop
        if syndrome = OF_POSITION(position) then
          corrected(position) <= not word(position);
        end if;
      end loop;

      valid     <= in_valid and not rst;
      out_valid <= valid and not rst;
    end if;
  end process;
end architecture;
