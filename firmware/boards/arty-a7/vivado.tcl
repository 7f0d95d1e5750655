# Run in the folder that `reedbed synth --board arty-a7` wrote, with the command that it printed:
#   vivado -mode batch -source firmware/boards/arty-a7/vivado.tcl -tclargs CLOCK_MHZ
file delete reedbed.bit

set list [open files.f]
read_verilog -sv [regexp -all -inline {\S+} [read $list]]
close $list
read_xdc firmware/boards/arty-a7/pins.xdc
set_property is_global_include true [get_files parameters.sv]

synth_design -top arty_a7_top -part xc7a100tcsg324-1 -generic CLOCK_MHZ=[lindex $argv 0]
opt_design
place_design
route_design
report_utilization -file utilisation.txt
report_timing_summary -file timing.txt

foreach check {-setup -hold} {
    if {[get_property SLACK [get_timing_paths $check]] < 0} {
        error "Timing is not met (see timing.txt). Lower --clock or --pus."
    }
}
write_bitstream reedbed.bit
