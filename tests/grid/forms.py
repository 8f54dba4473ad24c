"""Small FMEAs on the standard forms, as a spreadsheet puts them on the clipboard."""

# ruff: noqa: E501


def block(text):
    return [line.split("|") for line in text.strip("\n").split("\n")]


def as_clipboard(lines):
    return "".join("\t".join(line) + "\r\n" for line in lines)


AIAG_DESIGN_HEADERS = block("""
Item / Function|Requirement|Potential Failure Mode|Potential Effect(s) of Failure|Severity|Classification|Potential Cause(s) of Failure|Current Design||||RPN|Recommended Action|Responsibility & Target Completion Date|Action Results||||
|||||||Controls Prevention|Occurrence|Controls Detection|Detection||||Actions Taken|Severity|Occurrence|Detection|RPN
""")
AIAG_PROCESS_HEADERS = block("""
Process Step / Function|Requirement|Potential Failure Mode|Potential Effect(s) of Failure|Severity|Classification|Potential Cause(s) of Failure|Current Process Controls Prevention|Occurrence|Current Process Controls Detection|Detection|RPN|Recommended Action|Responsibility & Target Completion Date|Actions Taken|Severity|Occurrence|Detection|RPN
""")
# The second line is another cause, under merged cells.
AIAG = block("""
Pump|Hold the oil|Seal leaks|Oil on the floor|8|SC|Worn lip|Lip material standard|4|Endurance test|6|192|Harden the shaft|Design lead, 2031-03-14|Shaft hardened|8|2|6|96
||||||Scored shaft||3|Visual check|7|168|||||||
Motor|Turn the pump|Stalls|No flow|7||Winding short|Class F wire|2|Surge test|3|42|||||||
""")

VDA_DESIGN_HEADERS = block("""
Structure Analysis (Step 2)|||Function Analysis (Step 3)|||Failure Analysis (Step 4)||||Risk Analysis (Step 5)||||||Optimization (Step 6)||||||||||
1. Next Higher Level|2. Focus Element|3. Next Lower Level or Characteristic Type|1. Next Higher Level Function and Requirement|2. Focus Element Function and Requirement|3. Next Lower Level Function and Requirement or Characteristic|1. Failure Effects (FE) to the Next Higher Level Element and/or End User|Severity (S) of FE|2. Failure Mode (FM) of the Focus Element|3. Failure Cause (FC) of the Next Lower Element or Characteristic|Current Prevention Control (PC) of FC|Occurrence (O) of FC|Current Detection Controls (DC) of FC or FM|Detection (D) of FC/FM|DFMEA AP|Filter Code (Optional)|DFMEA Preventive Action|DFMEA Detection Action|Responsible Person's Name|Target Completion Date|Status|Action Taken with Pointer to Evidence|Completion Date|Severity (S)|Occurrence (O)|Detection (D)|DFMEA AP
""")
VDA_DESIGN = block("""
Cooling|Pump|Seal|Cool the engine|Hold the oil|Press on the shaft|Oil on the floor|8|Seal leaks|Worn lip|Lip material standard|4|Endurance test|6|M||Harden the shaft||Design lead|2031-03-14|Completed|Shaft hardened|2031-03-20|8|2|6|M
|||||||||Scored shaft||3|Visual check|7|M||||||||||||
Cooling|Motor|Winding|Cool the engine|Turn the pump|Carry the current|No flow|7|Stalls|Winding short|Class F wire|2|Surge test|3|L||||||||||||
""")
VDA_PROCESS_HEADERS = block("""
1. Process Item System, Subsystem, Part Element or Name of Process|2. Process Step Station No. and Name of Focus Element|3. Process Work Element 4M Type|1. Function of the Process Item Function of System, Subsystem, Part Element or Process|2. Function of the Process Step and Product Characteristic (Quantitative value is optional)|3. Function of the Process Work Element and Process Characteristic|1. Failure Effects (FE) to the Next Higher Level Element and/or End User|Severity (S) of FE|2. Failure Mode (FM) of the Focus Element|3. Failure Cause (FC) of the Work Element|Current Prevention Control (PC) of FC|Occurrence (O) of FC|Current Detection Controls (DC) of FC or FM|Detection (D) of FC/FM|PFMEA AP|Special Characteristics|Filter Code (Optional)|Prevention Action|Detection Action|Responsible Person's Name|Target Completion Date|Status|Action Taken with Pointer to Evidence|Completion Date|Severity (S)|Occurrence (O)|Detection (D)|Special Characteristics|PFMEA AP
""")
VDA_PROCESS = [
    [*line[:15], "" if number else "SC", *line[15:26], "", line[26]] for number, line in enumerate(VDA_DESIGN)
]
